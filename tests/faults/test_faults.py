"""What must not harm a level. Each test runs real processes, on whichever set-up the suite is run on."""

import os
import signal

from indexsite.supervisor import WORKERS
from tests.faults.command import CALCULATED, MIGRATING, WRITING
from tests.faults.conftest import SET_UP
from tests.support.site import wait_until

CLOSES = "FROM audit_job WHERE name = 'publication.close'"
RUNNING_BACK_TESTS = "SELECT count(*) FROM audit_job WHERE name = 'test.wait' AND state = 'running'"
DELIVER_AGAIN = """
from governance.audit.background.queue import nudge
from governance.audit.models import Job
for job in Job.objects.filter(name__in=["publication.close", "marketdata.process"]):
    nudge(job)
    nudge(job)
"""
# Without the family's lock, which is how it is when workers that were given up for dead are still at work.
THREE_MORE_CLOSES = """
from governance.audit.background.queue import nudge
from governance.audit.models import Job
job = Job.objects.get(name="publication.close", state="running")
for number in range(3):
    job.pk, job.state, job.lock, job.attempts, job.fingerprint = None, "queued", "", 0, str(number)
    job.save()
    nudge(job)
"""
BACK_TESTS = """
from governance.audit.background import enqueue
for number in range(4):
    enqueue("test.wait", name="go", lock=str(number))
"""


def test_a_worker_is_killed_in_the_middle_of_a_run(live):
    live.hold(WRITING)
    live.send_tuesday()
    os.kill(live.held(WRITING)[0], signal.SIGKILL)
    live.release(WRITING)
    live.assert_sound()
    assert live.sql(f"SELECT 1 {CLOSES} AND crashes > 0")


def test_the_whole_site_is_killed_during_its_first_start(site):
    site.hold(MIGRATING)
    site.process = site.launch("serve", "--port", 0)
    site.held(MIGRATING)
    site.stop(signal.SIGKILL)
    site.release(MIGRATING)

    site.hold(WRITING)
    site.start("serve").shell(SET_UP.replace("indices.add_family(indices.DOUBLE)", ""))
    site.held(WRITING)
    site.stop(signal.SIGKILL)
    site.release(WRITING)
    assert site.sql("SELECT 1 FROM publication_level") == []

    site.start("serve").shell("from tests.support import indices; indices.add_family(indices.DOUBLE)")
    site.assert_sound(tuesday=(), batches=1)


def test_the_broker_restarts_and_loses_its_queue(live):
    live.shell(BACK_TESTS)  # so that the upload's message is still in the queue
    wait_until(lambda: live.sql(RUNNING_BACK_TESTS) == [(len(WORKERS) - 1,)], "every slow worker to be busy")
    live.send_tuesday()
    if live.redis:
        live.redis.stop()
        assert live.status_of("/readyz") == 503
        live.shell("from governance.audit.background import enqueue; enqueue('publication.wake_all')")
        live.redis.start()
    else:
        for message in live.home.glob("queue/*/*.message"):
            message.unlink(missing_ok=True)
    (live.home / "go").touch()
    live.assert_sound()
    assert live.status_of("/readyz") == 200


def test_the_database_connection_is_dropped(live):
    live.hold(WRITING)
    live.send_tuesday()
    live.held(WRITING)
    if live.is_on_postgresql:
        assert live.database.drop_connections() > 1
    else:
        live.home.with_name("fail-once").touch()  # SQLite has no connection to cut, but its disk can fail.
    live.release(WRITING)
    live.assert_sound()
    assert live.sql(f"SELECT 1 {CLOSES} AND crashes > 0")
    assert live.get("/healthz") == "ok\n"


def test_a_task_is_delivered_twice(live):
    live.hold(CALCULATED)
    live.send_tuesday()
    live.held(CALCULATED)
    live.shell(DELIVER_AGAIN)
    live.release(CALCULATED)
    live.wait_for_levels(12)
    live.shell(DELIVER_AGAIN)
    live.assert_sound()
    assert live.sql(f"SELECT DISTINCT attempts {CLOSES}") == [(1,)]


def test_four_workers_run_one_close(site):
    site.add_indices()
    site.launch("worker", *["--queues", "intraday,daily,files,slow"] * 4)
    site.launch("scheduler")
    site.launch("scheduler")
    site.wait_for_histories()
    site.upload("2024-01-16", 54, 27)
    site.wait_for_jobs()
    site.hold(CALCULATED)
    site.set_clock("2024-01-16T22:30Z")
    site.held(CALCULATED)
    wait_until(lambda: len(site.sql(f"SELECT 1 {CLOSES} AND state = 'running'")) == 1, "DOUBLE to stand back")
    site.shell(THREE_MORE_CLOSES)
    site.held(CALCULATED, count=4)
    site.release(CALCULATED)
    site.assert_sound()


def test_a_correction_during_a_close_is_in_the_level(live):
    live.hold(CALCULATED)
    live.send_tuesday()
    live.held(CALCULATED)
    live.upload("2024-01-16", 55, 27)
    wait_until(lambda: len(live.sql("SELECT 1 FROM marketdata_batch")) == 3, "the correction to be stored")
    live.release(CALCULATED)
    # 55 + 2 × 27, and 110.1165 × (1 + 2 × 4/105) = 118.506.
    live.assert_sound(tuesday=("109.00", "118.51"), batches=3)
    assert live.sql("SELECT 1 FROM publication_correction") == []


def test_a_correction_during_a_history_opens_a_correction(site):
    site.hold(CALCULATED)
    site.start("serve").shell(SET_UP)
    site.held(CALCULATED)
    site.upload("2024-01-11", 52, 26)
    wait_until(lambda: len(site.sql("SELECT 1 FROM marketdata_batch")) == 2, "the correction to be stored")
    site.release(CALCULATED)
    site.assert_sound(tuesday=())
    [(state, differences)] = site.sql("SELECT state, differences FROM publication_correction")
    assert state == "open"
    assert '"2024-01-11", "103.00", "104.00"' in differences


def test_a_close_does_not_wait_for_back_tests(live):
    live.upload("2024-01-16", 54, 27)
    live.wait_for_jobs()
    live.shell(BACK_TESTS)
    wait_until(lambda: live.sql(RUNNING_BACK_TESTS) == [(len(WORKERS) - 1,)], "every slow worker to be busy")
    live.set_clock("2024-01-16T22:30Z")
    live.wait_for_levels(12)
    (live.home / "go").touch()
    live.assert_sound()
