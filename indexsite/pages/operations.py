"""The operations board, and the calendar of what is coming."""

from collections import defaultdict
from collections.abc import Container, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.core.paginator import Paginator
from django.db.models import Case, Q, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from governance.access.models import Policy, Role
from governance.access.permissions import INSIDERS, has_role
from governance.access.views import for_roles
from governance.announcements.holds import unchecked_events
from governance.announcements.reviews import is_announced
from governance.audit import clock
from governance.audit.background.liveness import scheduler_is_alive, worker_is_alive
from governance.audit.background.registry import periodic_jobs
from governance.audit.models import Job
from governance.catalogue.models import Constituent, Index
from governance.marketdata.models import Override, SeriesKind, Suspension
from governance.marketdata.store import last_batch, market_after
from governance.oversight.models import MethodologyReview, Proposal
from governance.publication.models import Correction, Release, Review, Standing
from governance.publication.progress import closes_under_way

_AHEAD = timedelta(days=60)


@for_roles(*INSIDERS)
def board(request: HttpRequest) -> HttpResponse:
    worst_first = Case(
        *(When(standing__state=state, then=place) for place, state in enumerate(Standing.State)), default=-1
    )
    indices = Index.objects.select_related("standing").order_by(worst_first, "code")
    page, closes = Paginator(indices, 100).get_page(request.GET.get("page")), closes_under_way()
    unfinished = Q(state__in=Job.UNFINISHED) & ~Q(name__in=periodic_jobs())
    holds = _holds(closes.keys())
    context = {
        "holds": [hold for hold in holds if not hold["is_settled"]],
        "cleared": _cleared(holds),
        "page": page,
        "rows": [(index, closes.get(index.family_id)) for index in page],
        "corrections": Correction.objects.filter(state__in=Correction.UNSETTLED).prefetch_related("indices"),
        "jobs": Job.objects.filter(
            unfinished | Q(state=Job.State.FAILED, finished_at__gt=clock.now() - timedelta(days=3))
        ).reverse()[:20],
        "recent_jobs": Job.objects.filter(state=Job.State.DONE)
        .exclude(name__in=periodic_jobs())
        .order_by("-finished_at")[:5],
        "alive": {"Worker": worker_is_alive(), "Scheduler": scheduler_is_alive()},
        "is_staff": has_role(request.user, Role.STAFF),
    }
    return render(request, "operations/board.html", context)


def _holds(closing: Container[int]) -> list[dict[str, Any]]:
    """Each cause once, with all the indices that it holds."""
    holds: dict[tuple[str, str], dict[str, Any]] = {}
    for standing in Standing.objects.filter(state=Standing.State.HELD).select_related("index"):
        for obstacle in (obstacle for obstacle in standing.obstacles if obstacle["state"] == "held"):
            hold = holds.setdefault(
                (obstacle["day"], obstacle["cause"] or obstacle["link"]), obstacle | {"indices": []}
            )
            hold["indices"].append(standing.index)
    is_waking = Job.objects.filter(name="publication.wake_all", state__in=Job.UNFINISHED).exists()
    answered = _answered({date.fromisoformat(day) for day, _ in holds}) if holds else set()
    for (day, cause), hold in holds.items():
        # Only the close can tell whether an answer was enough, so a hold that outlasts it is open again.
        is_due = is_waking or any(index.family_id in closing for index in hold["indices"])
        hold["is_settled"] = is_due and not answered.isdisjoint({(day, cause), (day, hold["instrument"])})
    # A move of the level mostly follows from one of the others, which are therefore settled first.
    return sorted(holds.values(), key=lambda hold: (hold["day"], hold["cause"].startswith("move"), hold["cause"]))


def _answered(days: set[date]) -> set[tuple[str, str]]:
    """Each day with a cause that staff have released, or an instrument that they have priced or marked as suspended."""
    released = Release.objects.filter(day__in=days).values_list("day", "cause")
    priced = Override.objects.filter(kind=SeriesKind.PRICES, day__in=days).values_list("day", "series")
    suspended = Suspension.objects.filter(since__in=days, lifting=None).values_list("since", "instrument")
    return {(day.isoformat(), subject) for day, subject in (*released, *priced, *suspended)}


def _cleared(holds: list[dict[str, Any]]) -> set[Index]:
    """Those that still stand as held only because their close has not run yet."""
    still_held = {index for hold in holds if not hold["is_settled"] for index in hold["indices"]}
    return {index for hold in holds for index in hold["indices"]} - still_held


class Entry(NamedTuple):
    day: date
    kind: str
    text: str
    url: str


@for_roles(*INSIDERS)
def calendar(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    until, days = today + _AHEAD, defaultdict(list)
    entries = {*_ex_dates(today, until), *_rebalances(today), *_deadlines(today, until), *_decisions()}
    for entry in sorted(entry for entry in entries if today <= entry.day <= until):
        days[entry.day].append(entry)
    return render(request, "operations/calendar.html", {"days": dict(days), "until": until})


def _ex_dates(today: date, until: date) -> Iterator[Entry]:
    held, by_kind = set(Constituent.objects.values_list("instrument", flat=True)), defaultdict(list)
    for event in market_after(last_batch()).records.events(today - timedelta(days=1), until):
        if event.instrument in held:
            by_kind[event.ex_date, event.type].append(event.instrument)
    for (day, kind), names in by_kind.items():
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        yield Entry(
            day,
            "Ex-date",
            f"{kind.replace('_', ' ').capitalize()}: {', '.join(names[:5])}{more}",
            reverse("data_events"),
        )


def _rebalances(today: date) -> Iterator[Entry]:
    coming = [(code, *day) for code, days in Standing.objects.values_list("index__code", "coming") for day in days]
    under_way = Review.objects.standing().filter(adoption_day__gte=today).values_list("index__code", "adoption_day")
    for code, day, kind in [*coming, *((code, str(day), "Rebalance") for code, day in under_way)]:
        yield Entry(date.fromisoformat(day), kind, code, reverse("index_composition", args=[code]))


def _deadlines(today: date, until: date) -> Iterator[Entry]:
    """By weekdays, which the notice's own page refines with the exchange's holidays."""
    notice_days = Policy.current().event_notice_days

    def deadline(day: date) -> date:
        return max(today, date.fromisoformat(str(np.busday_offset(day, -notice_days, roll="forward"))))

    for ex_date, instrument, notice in unchecked_events(today, until):
        yield Entry(
            deadline(ex_date),
            "Notice deadline",
            f"The event on {instrument} needs its check",
            notice.get_absolute_url(),
        )
    for review in Review.objects.standing().filter(adoption_day__gte=today).select_related("index").defer("decisions"):
        if review.adoption_day and not is_announced(review.index, review.day):
            text = f"The review result of {review.index} is to be published"
            yield Entry(deadline(review.adoption_day), "Notice deadline", text, reverse("notice_desk"))


def _decisions() -> Iterator[Entry]:
    for proposal in Proposal.objects.filter(state__in=["consultation", "voting", "approved"]):
        title, url = proposal.title, proposal.get_absolute_url()
        if proposal.takes_effect:
            yield Entry(proposal.takes_effect, "Effective date", title, url)
        elif ballot := proposal.ballot():
            yield Entry(ballot.closes_at.date(), "Vote closes", title, url)
        elif proposal.consultation_ends:
            yield Entry(proposal.consultation_ends, "Consultation ends", title, url)
    for review in MethodologyReview.objects.filter(signed_at=None):
        yield Entry(review.due_on, "Review due", review.family.name, review.get_absolute_url())


@for_roles(*INSIDERS)
def job_progress(request: HttpRequest, pk: int) -> HttpResponse:
    """A page that waits for a job asks here each second, and is reloaded once the job has ended."""
    if job := Job.objects.filter(pk=pk, finished_at=None).first():
        return render(request, "job.html", {"job": job})
    return HttpResponse(headers={"HX-Refresh": "true"})
