"""What a worker does with a message: claim the job, run it with a heartbeat, and record how it ended."""

import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import Error, IntegrityError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone

from governance.audit import clock
from governance.audit.background.queue import nudge_next, requeue
from governance.audit.background.registry import job_type
from governance.audit.models import Job

HEARTBEAT_SECONDS = 5.0
# Enough for a database to restart. After that the sweeper takes over.
RECONNECT_PAUSES = (0, 1, 2, 4, 8)

logger = logging.getLogger(__name__)
_current: ContextVar[Job | None] = ContextVar("job", default=None)


class JobError(Exception):
    """Raised by a job to fail with a message that is meant for people, and no traceback."""


def report_progress(text: str, fraction: float | None = None) -> None:
    """Say how far the running job is. Pages see it only outside a transaction. Outside a job it does nothing."""
    if job := _current.get():
        job.this_attempt().update(progress_text=text, progress_fraction=fraction, heartbeat_at=timezone.now())


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


def run(job_id: int) -> None:
    """Run a job if it is still queued and its lock is free, so a message can come twice."""
    job = claim(job_id)
    if job is None:
        return
    start = time.monotonic()

    def facts() -> dict[str, object]:
        seconds = round(time.monotonic() - start, 3)
        return {"facts": {"job": job.name, "job_id": job.pk, "arguments": job.arguments, "seconds": seconds}}

    try:
        with _running(job):
            job_type(job.name).function(**job.arguments)
    except (OperationalError, InterfaceError) as error:
        # A busy or lost database says nothing about the job itself.
        crash = f"the database failed ({error})"
        _with_reconnects(lambda: requeue(job, crash=crash))
    except JobError as error:
        logger.warning("%s failed: %s", job, error, extra=facts())
        _finish(job, state=Job.State.FAILED, error=str(error))
    except Exception as error:
        logger.exception("%s failed", job, extra=facts())
        _finish(job, state=Job.State.FAILED, error=f"{type(error).__name__}: {error}")
    else:
        if not job_type(job.name).every:
            logger.debug("%s is done", job, extra=facts())
        _finish(job, state=Job.State.DONE, progress_fraction=1)


def claim(job_id: int) -> Job | None:
    try:
        with transaction.atomic():
            claimed = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
                state=Job.State.RUNNING,
                attempts=F("attempts") + 1,
                worker=worker_name(os.getpid()),
                progress_text="",
                progress_fraction=None,
                started_at=clock.now(),
                heartbeat_at=timezone.now(),
            )
            return Job.objects.get(pk=job_id) if claimed else None
    except IntegrityError:
        return None  # Another job holds the lock, and wakes the next one when it ends.


def _finish(job: Job, **outcome: object) -> None:
    def write() -> None:
        job.this_attempt().update(finished_at=clock.now(), **outcome)
        nudge_next(job.lock)

    _with_reconnects(write)


def _with_reconnects(write: Callable[[], None]) -> None:
    for pause in RECONNECT_PAUSES:
        try:
            return write()
        except (OperationalError, InterfaceError):
            connection.close()
            time.sleep(pause)
    return write()


@contextmanager
def _running(job: Job) -> Iterator[None]:
    ended = threading.Event()
    heart = threading.Thread(target=_beat, args=(job, ended), daemon=True)
    heart.start()
    token = _current.set(job)
    try:
        yield
    finally:
        _current.reset(token)
        ended.set()
        heart.join()


def _beat(job: Job, ended: threading.Event) -> None:
    while not ended.wait(HEARTBEAT_SECONDS):
        try:
            job.this_attempt().update(heartbeat_at=timezone.now())
        except Error as error:
            logger.warning("%s missed a heartbeat: %s", job, error)
        finally:
            connection.close()
