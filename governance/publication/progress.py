from governance.audit.models import Job
from governance.publication.models import Standing


def closes_under_way() -> dict[int, Job]:
    """By family, the close that is running, or else the one that is queued."""
    jobs = Job.objects.filter(name="publication.close", state__in=Job.UNFINISHED)
    return {job.arguments["family"]: job for job in jobs.order_by("state")}


def closes_are_waiting() -> bool:
    """Whether a daily close waits for a worker, so that work which can wait should give way."""
    waiting = Job.objects.filter(name="publication.close", state=Job.State.QUEUED)
    families = list(waiting.values_list("arguments__family", flat=True))
    return bool(families) and Standing.objects.filter(index__family__in=families, is_daily=True).exists()
