"""The worker's part in corrections: finding the differences, and restating those that were agreed."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from django.db import transaction

from calculations.market.market import Market
from governance.audit import clock
from governance.audit.background import enqueue, report_progress
from governance.audit.log import record, take_turn
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Index
from governance.marketdata.store import dataset_after, last_batch, market_after
from governance.publication.comparing import agree
from governance.publication.corrections.replay import Replay, replay
from governance.publication.corrections.restating import restate
from governance.publication.corrections.routing import decided_together, route_of
from governance.publication.corrections.suspicion import Suspect, suspects
from governance.publication.inputs import last_run_id
from governance.publication.models import CheckedBatch, Correction
from governance.publication.publishing import Outdated
from governance.publication.telling import mail_staff

State = Correction.State


def run_corrections() -> None:
    batch = last_batch()
    market = market_after(batch)
    try:
        _look_at_new_data(market, batch)
        for correction in Correction.objects.filter(state=State.CALCULATING):
            _store(correction, replay(_days(correction.since), market))
        for correction in Correction.objects.filter(state=State.AGREED):
            report_progress(f"Restating {correction}")
            replays = replay(_days(correction.since), market)
            if _is_as_agreed(correction, replays):
                restate(correction, replays, market, batch)
            else:
                _store(correction, replays)
    except Outdated:
        enqueue("publication.correct")


def _is_as_agreed(correction: Correction, replays: list[Replay]) -> bool:
    """Only the days that have closed since may be added to the differences that people have seen."""
    found = {again.index.code: again.differences for again in replays}
    return not any(again.calculation.stop for again in replays) and all(
        found.get(code, [])[: len(rows)] == rows for code, rows in correction.differences.items()
    )


def _look_at_new_data(market: Market, batch: int) -> None:
    behind = Index.objects.filter(checkedbatch__number__lt=batch)
    last_runs = dict(behind.values_list("pk", last_run_id()))
    indices = list(behind.filter(pk__in=last_runs).select_related("family").prefetch_related("family__versions"))
    if found := [new for suspect in suspects(indices, market, batch) if (new := _beyond_known(suspect, market))]:
        report_progress("Holding published levels against new data")
        _open(found, market, batch)
    with transaction.atomic():
        take_turn()
        unmoved = [pk for pk, last in behind.values_list("pk", last_run_id()) if last_runs.get(pk) == last]
        CheckedBatch.objects.filter(pk__in=unmoved).update(number=batch)
    if behind.exists():
        raise Outdated


def _beyond_known(suspect: Suspect, market: Market) -> Suspect | None:
    """What the new data adds to a difference that is being settled, or that was left by decision."""
    index, checked = suspect.index, suspect.checked_batch
    known = Correction.objects.filter(state__in=[State.DECLINED, *Correction.UNSETTLED])
    if not known.filter(indices__in=with_dependants([index])).exists():
        return suspect
    # The earlier data has no closes for the days published since, so those are only held against the new data.
    since = {index.code: suspect.since}
    before, after = replay(since, Market(dataset_after(checked)), checked), replay(since, market, checked)
    old, new = ([[again.differences, again.calculation.state] for again in side] for side in (before, after))
    if not agree(old, new):
        return suspect
    later = max([suspect.since, *(again.last.until + timedelta(days=1) for again in after if again.index == index)])
    differs = any(again.differs for again in replay({index.code: later}, market))
    return replace(suspect, since=later) if differs else None


def _open(found: list[Suspect], market: Market, batch: int) -> None:
    """Adds the differences to the unsettled correction of their indices, or else opens one."""
    since = {suspect.index.code: suspect.since for suspect in found}
    batches = range(min(suspect.checked_batch for suspect in found) + 1, batch + 1)
    reached, joined = with_dependants(suspect.index for suspect in found), set[str]()
    for correction in Correction.objects.filter(state__in=Correction.UNSETTLED, indices__in=reached).distinct():
        if not (correction.differences or correction.error):
            continue  # it waits for its calculation, or for a corrected definition
        theirs = {index.code for index in correction.indices.all()}
        joining = {s.index.code for s in found if theirs & {index.code for index in with_dependants([s.index])}}
        days, joined = _days(correction.since), joined | joining
        days |= {code: min(since[code], days.get(code, date.max)) for code in joining}
        replays = replay(days, market)
        # A search that is made again must not undo what people have decided on these very differences.
        if days != _days(correction.since) or _outcome(replays) != (correction.differences, correction.error):
            correction.since = {code: day.isoformat() for code, day in days.items()}
            _store(correction, replays, batches)
    since = {code: day for code, day in since.items() if code not in joined}
    for replays in decided_together(replay(since, market), since):
        differing = {again.index.code for again in replays if again.differs}
        roots = {s.index.code for s in found if differing & {index.code for index in with_dependants([s.index])}}
        days_as_text = {code: day.isoformat() for code, day in since.items() if code in roots}
        _store(Correction(cause=Correction.Cause.DATA, since=days_as_text, revision=0), replays, batches)


def _outcome(replays: list[Replay]) -> tuple[dict[str, list[list[str]]], str]:
    """The differences of each index that has any, and why the others can't be calculated."""
    stops = [f"{again.index.code}: {again.calculation.stop}" for again in replays if again.calculation.stop]
    differing = (again for again in replays if again.matters and not again.calculation.stop)
    return {again.index.code: again.differences for again in differing}, "\n".join(stops)


@transaction.atomic
def _store(correction: Correction, replays: list[Replay], batches: range = range(0)) -> None:
    take_turn()
    if correction.pk:
        since = correction.since
        correction.refresh_from_db()
        if correction.state not in Correction.UNSETTLED:
            raise Outdated
        correction.since = since
    differing = [again for again in replays if again.differs]
    correction.differences, correction.error = _outcome(replays)
    correction.batches = sorted({*correction.batches, *batches})
    correction.revision, correction.found_at = correction.revision + 1, clock.now()
    correction.state = State.OPEN if differing else State.VOID
    correction.agreed_by = None
    if correction.cause == Correction.Cause.DATA:
        correction.proposed_by, correction.reason = None, ""
    _route(correction, differing)
    correction.save()
    correction.indices.add(*(again.index for again in differing))
    after = correction.counts()
    record("correction.found" if differing else "correction.void", actor=None, subject=correction, after=after)
    if differing:
        subject = f"Published levels of {differing[0].index.code} would now differ"
        mail_staff(
            subject,
            correction.get_cause_display(),
            f"{correction} {correction.revision}",
            correction.get_absolute_url(),
        )
    enqueue("oversight.follow_corrections")


def _route(correction: Correction, differing: list[Replay]) -> None:
    correction.must_restate, correction.needs_committee = route_of(differing, correction.first_day)
    if correction.state == State.OPEN and not correction.error:
        if correction.needs_committee:
            correction.state = State.REFERRED
        elif correction.proposed_by:
            correction.state = State.PROPOSED


def _days(since: Mapping[str, str]) -> dict[str, date]:
    return {code: date.fromisoformat(day) for code, day in since.items()}
