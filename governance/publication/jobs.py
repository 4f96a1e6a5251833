from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q

from governance.audit import canonical, clock
from governance.audit.background import Queue, enqueue, job
from governance.audit.models import Job
from governance.catalogue.models import Family
from governance.marketdata.store import last_batch
from governance.publication.checks import Obstacle
from governance.publication.closing import close_family
from governance.publication.corrections.work import run_corrections
from governance.publication.models import CheckedBatch, Correction, Standing
from governance.publication.telling import mail_staff

RETRY_AFTER = timedelta(minutes=5)
_QUEUED_TOGETHER = 100


def _queue_of_close(family: int) -> Queue:
    """A family's first runs are its history. Once any of its indices is due each evening, it must not wait."""
    return Queue.DAILY if Standing.objects.filter(index__family=family, is_daily=True).exists() else Queue.SLOW


@contextmanager
def _staff_told_of_failure(subject: str, once_a_day: str, family: int | None = None) -> Iterator[None]:
    """The job's row tells only an operator. A family's indices must not go on looking up to date either."""
    try:
        yield
    except (OperationalError, InterfaceError):
        raise  # the job is run again
    except Exception as error:
        if family is not None:
            obstacle = canonical.plain(Obstacle(clock.today(), "failed", f"The close failed: {error!r}")._asdict())
            Standing.objects.filter(index__family=family).update(state=Standing.State.FAILED, obstacles=[obstacle])
        mail_staff(subject, repr(error), f"{once_a_day} {clock.today()}")
        raise


@job("publication.close", lock="family:{family}", queue=_queue_of_close)
def close(family: int) -> None:
    closing = Family.objects.get(pk=family)
    with _staff_told_of_failure(f"The close of {closing} failed", f"close failed {family}", family):
        close_family(closing)


@job("publication.wake_all")
def wake_all() -> None:
    _queue_closes(list(Family.objects.order_by("pk").values_list("pk", flat=True)))
    for name in ("publication.correct", "announcements.announce_events", "oversight.check_fund_sizes"):
        enqueue(name)


@job("publication.correct", lock="corrections", queue=Queue.SLOW)
def correct() -> None:
    with _staff_told_of_failure("Published levels could not be held against new data", "correct"):
        run_corrections()


@job("publication.retry_corrections", every=RETRY_AFTER.total_seconds())
def retry_corrections() -> None:
    """A search that failed must not wait for the next data, or a wrong level would stand until then."""
    unfinished = Correction.objects.filter(state__in=[Correction.State.CALCULATING, Correction.State.AGREED])
    if unfinished.exists() or CheckedBatch.objects.filter(number__lt=last_batch()).exists():
        enqueue("publication.correct")


@job("publication.queue_closes", every=5)
def queue_closes() -> None:
    due = Family.objects.filter(Q(indices__standing__next_look_at__lte=clock.now()) | Q(indices__standing=None))
    # A close that waits or runs will set the next look itself, and one that has just failed would only fail again.
    recent = Q(state=Job.State.FAILED, finished_at__gt=clock.now() - RETRY_AFTER)
    recent |= Q(state__in=Job.UNFINISHED)
    busy = set(Job.objects.filter(recent, name="publication.close").values_list("arguments__family", flat=True))
    _queue_closes(sorted(set(due.values_list("pk", flat=True)) - busy))


def _queue_closes(families: list[int]) -> None:
    """Many to a transaction, since each would otherwise wait its turn among the closes that have begun."""
    for first in range(0, len(families), _QUEUED_TOGETHER):
        with transaction.atomic():
            for family in families[first : first + _QUEUED_TOGETHER]:
                enqueue("publication.close", family=family)
