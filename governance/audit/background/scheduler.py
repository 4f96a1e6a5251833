"""The scheduler's two duties. Each step is a conditional write, so any number of schedulers can run."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from governance.audit import clock
from governance.audit.background.queue import add_job, nudge, requeue
from governance.audit.background.registry import periodic_jobs
from governance.audit.models import Job, Schedule

PATIENCE = timedelta(seconds=45)


def queue_due_jobs() -> None:
    now = clock.now()
    last_queued = dict(Schedule.objects.values_list("name", "queued_at"))
    for name, every in periodic_jobs().items():
        last = last_queued.get(name)
        # abs(), so that a clock that was set back doesn't stall the job until it has caught up.
        if last is not None and abs(now - last) < every:
            continue
        with transaction.atomic():
            _, is_first = Schedule.objects.get_or_create(name=name, defaults={"queued_at": now})
            if is_first or (last and Schedule.objects.filter(name=name, queued_at=last).update(queued_at=now)):
                add_job(name, {})  # Without the turn, so that no long action holds up the intraday levels.


def sweep(patience: timedelta = PATIENCE) -> None:
    """Requeue the jobs whose worker has gone silent, and repeat the messages that may have been lost."""
    silent = Job.objects.filter(heartbeat_at__lte=timezone.now() - patience)
    for job in silent.filter(state=Job.State.RUNNING):
        requeue(job, crash="its worker stopped answering")
    for job in silent.filter(state=Job.State.QUEUED):
        if silent.filter(pk=job.pk).update(heartbeat_at=timezone.now()):
            nudge(job)


def take_back(worker: str, *, crash: str = "") -> None:
    """Requeue the job of a worker that is known to have ended, without waiting for its silence."""
    for job in Job.objects.filter(state=Job.State.RUNNING, worker=worker):
        requeue(job, crash=crash)
