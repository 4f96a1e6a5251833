from governance.audit.models import Job


def closes_under_way() -> dict[int, Job]:
    """By family, the close that is running, or else the one that is queued."""
    jobs = Job.objects.filter(name="publication.close", state__in=[Job.State.QUEUED, Job.State.RUNNING])
    return {job.arguments["family"]: job for job in jobs.order_by("state")}
