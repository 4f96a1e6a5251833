import time
from datetime import date, timedelta
from functools import partial

import pytest
from django.db import OperationalError, transaction
from django.utils import timezone

from governance.audit import clock
from governance.audit.background import JobError, enqueue, job, queue, registry, report_progress, runner
from governance.audit.background.scheduler import queue_due_jobs, sweep, take_back
from governance.audit.jobs import prune_jobs
from governance.audit.log import take_turn
from governance.audit.models import Job
from tests.support.database import at_once
from tests.support.site import wait_until

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    """Leaves "test.note" as the only job, and returns the values that it has run with."""
    monkeypatch.setattr(registry, "JOB_TYPES", {})
    calls = []
    job("test.note", lock="{lock}")(lambda value, lock: calls.append(value))
    return calls


@pytest.fixture
def messages(monkeypatch):
    """The ids of the jobs that have been sent to the broker."""
    sent = []
    monkeypatch.setattr(queue.current_app, "send_task", lambda task, args, **_: sent.extend(args))
    return sent


def note(value=1, lock=""):
    return enqueue("test.note", value=value, lock=lock)


def state(job):
    job.refresh_from_db()
    return job.state


def fall_silent():
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))


def test_a_job_gets_its_arguments_as_json(calls, run_jobs):
    note(date(2020, 1, 2))
    assert [job.state for job in run_jobs()] == ["done"]
    assert calls == ["2020-01-02"]


def test_a_wrong_name_or_argument_fails_in_the_caller():
    with pytest.raises(LookupError, match="no job named"):
        enqueue("test.typo")
    with pytest.raises(TypeError, match="value"):
        enqueue("test.note", lock="")
    with pytest.raises(ValueError, match="already"):
        job("test.note")(print)


def test_the_message_waits_for_the_commit(transactional_db, messages):
    with transaction.atomic():
        note("undone")
        transaction.set_rollback(True)
    with transaction.atomic():
        kept = note("kept")
        assert messages == []
    assert messages == [kept.pk]
    assert Job.objects.get() == kept


def test_a_job_is_queued_once_until_it_starts():
    first = note()
    assert note() == first
    assert note(2) != first
    runner.claim(first.pk)
    assert note() != first


def test_a_job_queued_at_the_same_moment_is_queued_once(transactional_db):
    assert set(at_once(*[note] * 4)) == {Job.objects.get()}


def test_transactions_that_queue_and_record_in_either_order_do_not_deadlock(transactional_db):
    def in_order(*steps):
        for _ in range(20):
            with transaction.atomic():
                for step in steps:
                    step()
                    time.sleep(0.002)

    other = partial(note, 2)
    at_once(partial(in_order, note, other, take_turn), partial(in_order, take_turn, other, note))
    assert Job.objects.count() == 2


def test_a_job_is_kept_when_the_broker_is_down(transactional_db, monkeypatch):
    def refuse(*_, **__):
        raise ConnectionRefusedError

    monkeypatch.setattr(queue.current_app, "send_task", refuse)
    assert state(note()) == "queued"


def test_a_message_delivered_many_times_runs_once(transactional_db, calls):
    deliver = partial(runner.run, note().pk)
    at_once(*[deliver] * 4)
    deliver()
    assert calls == [1]


def test_one_job_at_a_time_gets_a_lock(transactional_db):
    claims = at_once(*[partial(runner.claim, note(value, lock="family").pk) for value in range(4)])
    assert len([claim for claim in claims if claim]) == 1
    assert runner.claim(note(lock="another").pk)


def test_a_job_that_ends_wakes_the_next_with_its_lock(transactional_db, messages):
    first, second = note(1, lock="family"), note(2, lock="family")
    messages.clear()
    runner.run(first.pk)
    assert messages == [second.pk]


def test_progress_shows_while_the_job_runs(calls, run_jobs):
    @job("test.long")
    def long():
        report_progress("Reading prices", 0.25)
        calls.append(Job.objects.values_list("state", "progress_text", "progress_fraction").get())

    enqueue("test.long")
    run_jobs()
    assert calls == [("running", "Reading prices", 0.25)]


@pytest.mark.parametrize(
    ("error", "message", "attempts"),
    [
        (JobError("No prices."), "No prices.", 1),
        (KeyError("close"), "KeyError: 'close'", 1),
        (OperationalError("locked"), "Given up after 3 attempts: the database failed (locked)", 3),
    ],
)
def test_a_failure_is_recorded(transactional_db, run_jobs, error, message, attempts):
    @job("test.fail")
    def fail():
        raise error

    enqueue("test.fail")
    failed = run_jobs(may_fail=True)[-1]
    assert (failed.state, failed.error, failed.attempts) == ("failed", message, attempts)


def test_the_heart_beats_while_a_job_runs(transactional_db, monkeypatch):
    monkeypatch.setattr(runner, "HEARTBEAT_SECONDS", 0.01)

    @job("test.slow")
    def slow():
        first = Job.objects.get().heartbeat_at
        wait_until(lambda: Job.objects.get().heartbeat_at > first, "a heartbeat", seconds=10)

    slow_job = enqueue("test.slow")
    runner.run(slow_job.pk)
    assert state(slow_job) == "done"


def test_a_silent_job_is_requeued_until_it_has_had_three_attempts():
    dying = note()
    states = []
    for _ in range(3):
        runner.claim(dying.pk)
        fall_silent()
        sweep()
        states.append(state(dying))
    assert states == ["queued", "queued", "failed"]
    assert "stopped answering" in dying.error


def test_a_worker_given_up_for_dead_cannot_write_to_the_next_attempt():
    old = runner.claim(note().pk)
    fall_silent()
    sweep()
    runner.claim(old.pk)
    assert old.this_attempt().update(state="done") == 0


def test_a_clean_stop_is_not_held_against_a_job():
    stopped = note()
    for _ in range(5):
        take_back(runner.claim(stopped.pk).worker)
    assert (state(stopped), stopped.crashes) == ("queued", 0)


def test_a_dead_job_is_requeued_even_if_its_twin_is_waiting():
    dead = runner.claim(note().pk)
    note()
    fall_silent()
    sweep()
    assert state(dead) == "queued"


def test_moving_the_clock_kills_no_job(move_clock):
    running = runner.claim(note().pk)
    move_clock(clock.now() + timedelta(days=2000))
    sweep()
    assert state(running) == "running"


def test_a_lost_message_is_sent_again_once(transactional_db, messages):
    lost = note()
    fall_silent()
    sweep()
    sweep()
    assert messages == [lost.pk, lost.pk]


def test_a_periodic_job_follows_the_clock(run_jobs, move_clock):
    job("test.hourly", every=3600)(lambda: None)
    runs = []
    for moment in [
        "2030-01-01T10:00Z",
        "2030-01-01T10:59Z",
        "2030-01-01T11:01Z",
        "2035-01-01T00:00Z",
        "2020-01-01T00Z",
    ]:
        move_clock(moment)
        queue_due_jobs()
        runs.append(len(run_jobs()))
    assert runs == [1, 0, 1, 1, 1]


def test_more_schedulers_do_no_harm(transactional_db, calls):
    job("test.hourly", every=3600)(lambda: calls.append("ran"))

    def schedule_and_work():
        queue_due_jobs()
        for queued in Job.objects.all():
            runner.run(queued.pk)

    at_once(*[schedule_and_work] * 4)
    assert calls == ["ran"]


def test_routine_jobs_are_pruned_soon_and_others_late(run_jobs, move_clock):
    job("test.hourly", every=3600)(lambda: None)
    queue_due_jobs()
    done = note()
    run_jobs()
    waiting = note()
    move_clock(clock.now() + timedelta(hours=2))
    prune_jobs()
    assert list(Job.objects.all()) == [done, waiting]
    move_clock(clock.now() + timedelta(days=31))
    prune_jobs()
    assert list(Job.objects.all()) == [waiting]
