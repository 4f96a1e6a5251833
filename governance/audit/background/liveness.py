"""Whether background work is getting done, told from the traces that it leaves."""

from datetime import timedelta

from django.utils import timezone

from governance.audit import clock
from governance.audit.models import Job, Schedule

# Some periodic job is due every few seconds, so this much silence means that something is down.
SILENCE = timedelta(seconds=45)


def scheduler_is_alive() -> bool:
    return Schedule.objects.filter(queued_at__gt=clock.now() - SILENCE).exists()


def worker_is_alive() -> bool:
    return Job.objects.exclude(state=Job.State.QUEUED).filter(heartbeat_at__gt=timezone.now() - SILENCE).exists()
