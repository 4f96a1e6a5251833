from datetime import timedelta

from governance.audit import clock
from governance.audit.background import job
from governance.audit.background.registry import periodic_jobs
from governance.audit.models import Job

KEEP_ROUTINE = timedelta(hours=1)
KEEP_OTHERS = timedelta(days=30)


@job("audit.prune_jobs", every=600)
def prune_jobs() -> None:
    now = clock.now()
    Job.objects.filter(name__in=periodic_jobs(), state=Job.State.DONE, finished_at__lt=now - KEEP_ROUTINE).delete()
    Job.objects.filter(finished_at__lt=now - KEEP_OTHERS).delete()
