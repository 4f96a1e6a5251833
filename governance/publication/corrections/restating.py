"""Adds new revisions of levels, in all the indices concerned at once, and publishes old and new."""

from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Max

from calculations.market.market import Market
from governance.announcements.actions import announce
from governance.announcements.markup import Table, escaped, in_words
from governance.announcements.models import Announcement
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Scope
from governance.publication import inputs
from governance.publication.corrections.replay import Replay
from governance.publication.models import Correction, Level, Run
from governance.publication.publishing import Outdated, save_run
from governance.publication.rows import rows_of


def restate(correction: Correction, replays: list[Replay], market: Market, batch: int) -> None:
    rows = [rows_of(again.index, again.calculation) for again in replays]
    with transaction.atomic():
        take_turn()
        _require_unchanged(correction, replays)
        for again, own in zip(replays, rows, strict=True):
            run = Run(
                index=again.index,
                kind=Run.Kind.RESTATEMENT,
                previous=again.previous,
                until=again.last.until,
                last_batch=batch,
                last_version=again.calculation.methodology.versions[-1].number,
                underlyings=inputs.last_underlying_runs(again.index),
                sessions=market.exchanges.record(),
            )
            save_run(run, again.calculation, replace(own, levels=_revisions(again, own.levels)))
            after = {"restated levels": len(again.differences), "correction": correction.pk}
            record("run.restated", actor=None, subject=run, about=again.index, after=after)
            correction.runs.add(run)
            enqueue("publication.close", family=again.index.family_id)
        differing = [again for again in replays if again.matters]
        correction.differences = {again.index.code: again.differences for again in differing}
        correction.state = Correction.State.RESTATED if differing else Correction.State.VOID
        correction.announcement = _announce(correction, differing) if differing else None
        correction.indices.add(*(again.index for again in differing))
        correction.save()
        record("correction.restated" if differing else "correction.void", actor=None, subject=correction)


def _require_unchanged(correction: Correction, replays: list[Replay]) -> None:
    if not Correction.objects.filter(pk=correction.pk, state=Correction.State.AGREED).exists():
        raise Outdated
    replayed = {again.index: again for again in replays}
    for index, again in replayed.items():
        if index.runs.only("pk").last() != again.last:
            raise Outdated
        if index.family.versions.count() != again.calculation.methodology.versions[-1].number:
            raise Outdated
        # An index on top that had no such day yet may have published it meanwhile.
        for other in (other for other in with_dependants([index]) if other not in replayed):
            if (
                again.first_change
                and index in other.built_on.all()
                and other.runs.filter(until__gte=again.first_change)
            ):
                raise Outdated


def _revisions(again: Replay, levels: list[Level]) -> list[Level]:
    """The levels that differ, and an empty one for each day that should have had none."""
    old, new = again.published, {level.day: level for level in levels}
    for day in old.keys() - new.keys():
        new[day] = Level(index=again.index, day=day, published="", unrounded=0, version=old[day].version, working={})
    days = again.index.levels.filter(day__gt=again.after).values_list("day")
    revisions: dict[date, int] = dict(days.annotate(last=Max("revision")))
    # A correction of the decimals changes only the published figure.
    standing = {day: (level.published, level.unrounded) for day, level in old.items()}
    changed = [level for day, level in sorted(new.items()) if standing.get(day) != (level.published, level.unrounded)]
    for level in changed:
        before = old.get(level.day)
        level.revision = revisions.get(level.day, 0) + 1
        level.is_restated = before is None or before.is_restated or before.published != level.published
    return changed


def _announce(correction: Correction, differing: list[Replay]) -> Announcement:
    day = correction.first_day
    tables = [
        Table(
            again.index.code,
            Scope.LEVELS,
            f"{again.index.name} ({again.index.code})",
            ["Date", "As published", "Restated"],
            [[day, old or "No level", new or "No level"] for day, old, new in again.differences],
        )
        for again in differing
        if again.differences
    ]
    outcome = "The earlier levels can still be downloaded, as they were known before this notice."
    body = f"{escaped(correction.reason)}\n\n{outcome if tables else 'Holdings were corrected. No level has changed.'}"
    title = f"Levels restated from {in_words(day)}" if tables else f"Holdings corrected from {in_words(day)}"
    return announce(Announcement.Kind.CORRECTION, title, body, [again.index for again in differing], tables=tables)
