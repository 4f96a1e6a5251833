"""A real site's processes: how they work, die and stop."""

import signal
from contextlib import suppress

import psutil
import pytest

from indexsite.supervisor import WORKERS
from tests.support.site import is_alive, wait_until
from tests.support.site_with_jobs import WITH_JOBS


def start(site):
    site.command = WITH_JOBS
    return site.start("serve")


def enqueue(site, *calls):
    site.shell("from governance.audit.background import enqueue; " + "; ".join(f"enqueue({call})" for call in calls))


def jobs(site, columns="state"):
    return site.sql(f"SELECT {columns} FROM audit_job WHERE name LIKE 'test.%' ORDER BY id")


def start_a_long_job(site):
    enqueue(site, "'test.wait', name='go', lock=''")
    wait_until(lambda: jobs(site, "progress_text") == [("Waiting for go",)], "the job to start")


def finish_the_long_job(site):
    (site.home / "go").touch()
    # Sooner than the sweeper would notice a silence.
    wait_until(lambda: jobs(site) == [("done",)], "the job to finish", seconds=30)


@pytest.mark.parametrize(
    ("stop", "status", "crashes"),
    [
        (lambda site: site.stop(signal.SIGINT), 0, 0),
        (lambda site: site.stop(signal.SIGTERM), 0, 0),
        (lambda site: site.process.terminate(), 0, 0),
        (lambda site: site.process.kill(), -signal.SIGKILL, 1),
    ],
    ids=["Ctrl-C", "SIGTERM to all", "SIGTERM to the parent", "parent killed"],
)
def test_a_stop_leaves_no_process_and_the_next_start_finishes_the_job(site, stop, status, crashes):
    start_a_long_job(start(site))
    children = site.children()
    assert len(children) >= 2 + len(WORKERS)
    stop(site)
    assert site.process.wait(timeout=10) == status
    wait_until(lambda: not any(map(is_alive, children)), "every child to end", seconds=10)
    assert "Traceback" not in site.output
    assert "ERROR" not in site.output

    # Another machine's worker might hold the job, so on PostgreSQL only silence shows that it is lost.
    if site.is_on_postgresql and crashes:
        site.sql("UPDATE audit_job SET heartbeat_at = '2020-01-01'")
    finish_the_long_job(start(site))
    assert jobs(site, "attempts, crashes") == [(2, crashes)]


def test_a_killed_worker_is_reported_and_its_job_runs_again(site):
    start_a_long_job(start(site))
    worker = psutil.Process(int(jobs(site, "worker")[0][0].rpartition(":")[2]))
    assert worker in site.children()
    worker.kill()
    finish_the_long_job(site)
    assert jobs(site, "attempts") == [(2,)]
    assert "ended unexpectedly" in site.output


def test_a_job_that_kills_its_workers_is_given_up_and_the_site_goes_on(site):
    enqueue(start(site), "'test.crash'")
    wait_until(lambda: jobs(site) == [("failed",)], "the job to be given up")
    assert jobs(site, "error") == [("Given up after 3 attempts: its worker ended with status 9",)]
    assert site.get("/healthz") == "ok\n"


def test_the_site_stops_when_its_processes_keep_dying(site):
    start(site)

    def kill_the_children():
        with suppress(psutil.NoSuchProcess):
            for child in site.children():
                if "--multiprocessing-fork" in child.cmdline():
                    child.kill()

    wait_until(lambda: "keep dying" in site.output or kill_the_children(), "the site to give up")
    assert site.process.wait(timeout=10) == 1


def test_workers_run_jobs_side_by_side_unless_they_share_a_lock(site):
    calls = [f"'test.wait', name='{name}', lock='{lock}'" for name, lock in [("a", "x"), ("b", "x"), ("c", "y")]]
    enqueue(start(site), *calls)
    wait_until(lambda: jobs(site).count(("running",)) == len(WORKERS) - 1, "every slow worker to be busy")
    assert ("queued",) in jobs(site)[:2]
    for name in "abc":
        (site.home / name).touch()
    site.wait_for_jobs(seconds=20)
