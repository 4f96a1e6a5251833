from datetime import timedelta

from django.db import InterfaceError, OperationalError
from django.db.models import Q

from governance.audit import canonical, clock
from governance.audit.background import enqueue, job
from governance.audit.models import Job
from governance.catalogue.models import Family
from governance.publication.checks import Obstacle
from governance.publication.closing import close_family
from governance.publication.corrections.work import run_corrections
from governance.publication.models import Standing
from governance.publication.notices import mail_staff

RETRY_AFTER = timedelta(minutes=5)


@job("publication.close", lock="family:{family}")
def close(family: int) -> None:
    try:
        close_family(Family.objects.get(pk=family))
    except (OperationalError, InterfaceError):
        raise  # the job is run again
    except Exception as error:
        # The job's row tells an operator. The indices must not go on looking up to date either.
        obstacle = canonical.plain(Obstacle(clock.today(), "failed", f"The close failed: {error!r}")._asdict())
        Standing.objects.filter(index__family=family).update(state=Standing.State.FAILED, obstacles=[obstacle])
        mail_staff(
            f"The close of {Family.objects.get(pk=family)} failed",
            repr(error),
            f"close failed {family} {clock.today()}",
        )
        raise


@job("publication.wake_all")
def wake_all() -> None:
    for family in Family.objects.order_by("pk"):
        enqueue("publication.close", family=family.pk)
    for name in ("publication.correct", "announcements.announce_events", "oversight.check_fund_sizes"):
        enqueue(name)


@job("publication.correct", lock="corrections")
def correct() -> None:
    run_corrections()


@job("publication.queue_closes", every=5)
def queue_closes() -> None:
    due = Family.objects.filter(Q(indices__standing__next_look_at__lte=clock.now()) | Q(indices__standing=None))
    # A close that is under way will set the next look itself, and one that has just failed would only fail again.
    recent = Q(state=Job.State.FAILED, finished_at__gt=clock.now() - RETRY_AFTER) | Q(state=Job.State.RUNNING)
    busy = set(Job.objects.filter(recent, name="publication.close").values_list("arguments__family", flat=True))
    for family in set(due.values_list("pk", flat=True)) - busy:
        enqueue("publication.close", family=family)
