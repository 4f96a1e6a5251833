"""Putting jobs into the queue, and back into it."""

import inspect
import logging

from celery import current_app
from django.db import connection, transaction
from django.utils import timezone

from governance.audit import canonical, clock
from governance.audit.background.registry import job_type, queue_of
from governance.audit.log import take_turn
from governance.audit.models import Job

TASK = "run_job"
MAX_CRASHES = 3

logger = logging.getLogger(__name__)


def enqueue(name: str, /, **arguments: object) -> Job:
    """Queue a job, unless the same one is waiting already. It starts once the caller's transaction commits."""
    if connection.in_atomic_block:
        take_turn()  # Always before a job's row, or two transactions could each wait for what the other holds.
    return add_job(name, arguments)


@transaction.atomic
def add_job(name: str, arguments: dict[str, object]) -> Job:
    """For a transaction that holds the turn, or else queues this one job and never asks for the turn."""
    kind = job_type(name)
    inspect.signature(kind.function).bind(**arguments)  # A wrong call should fail here, not in a worker.
    arguments = canonical.plain(arguments)
    fingerprint = canonical.digest([name, arguments])
    lock = kind.lock.format(**arguments)
    # Locking the twin keeps it from starting before the caller's changes can be seen.
    twins = Job.objects.select_for_update().filter(state=Job.State.QUEUED, fingerprint=fingerprint)
    while not (job := twins.first()):
        new = Job(
            name=name,
            arguments=arguments,
            fingerprint=fingerprint,
            lock=lock,
            queued_at=clock.now(),
            heartbeat_at=timezone.now(),
        )
        # Skipped if another transaction has just added the twin. Either way, the next look finds the row.
        Job.objects.bulk_create([new], ignore_conflicts=True)
    nudge(job)
    return job


def nudge(job: Job) -> None:
    """Tell a worker about a job. A message that can't be sent is only logged: the sweeper sends it again."""
    queue = queue_of(job.name, job.arguments).value

    def send() -> None:
        try:
            current_app.send_task(TASK, args=[job.pk], queue=queue, retry=False)
        except Exception as error:  # each broker has errors of its own
            logger.warning("The broker failed, so %s waits for the sweeper: %s", job, error)

    transaction.on_commit(send)


def nudge_next(lock: str) -> None:
    """Wake the job that has waited longest for a lock that is now free."""
    if lock and (waiting := Job.objects.filter(lock=lock, state=Job.State.QUEUED).first()):
        nudge(waiting)


def requeue(job: Job, *, crash: str = "") -> None:
    """Take a running job from its worker. `crash` says what went wrong, and too many of those fail the job."""
    crashes = job.crashes + bool(crash)
    if crashes >= MAX_CRASHES:
        error = f"Given up after {crashes} attempts: {crash}"
        if job.this_attempt().update(state=Job.State.FAILED, crashes=crashes, error=error, finished_at=clock.now()):
            logger.error("%s failed. %s", job, error)
            nudge_next(job.lock)
    elif job.this_attempt().update(state=Job.State.QUEUED, crashes=crashes, heartbeat_at=timezone.now()):
        logger.info("%s is queued again: %s", job, crash or "the site was stopped")
        nudge(job)
