"""An index's levels as clients get them: as they stand, as they were known, or what has changed."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from governance.catalogue.models import Index
from governance.publication.models import Correction, LevelQuerySet

STATUSES = ("back-tested", "live", "restated", "withdrawn")


class Published(NamedTuple):
    day: date
    # Empty if a restatement has withdrawn it.
    level: str
    status: str
    version: int
    published_at: datetime


def status_of(index: Index, day: date, published: str, is_restated: bool) -> str:
    if not published:
        return "withdrawn"
    return "restated" if is_restated else "live" if day >= index.live_on else "back-tested"


def history(
    index: Index, first: date, last: date, known_at: datetime | None = None, changed_since: datetime | None = None
) -> list[Published]:
    levels = index.levels.filter(day__range=(first, last))
    levels = levels.filter(published_at__lte=known_at) if known_at else levels
    if changed_since is None:
        return list(_published(index, levels.latest_revisions()))
    touched = levels.filter(day__in=levels.filter(published_at__gt=changed_since).values("day"))
    changed = []
    for _, of_day in groupby(_published(index, touched.order_by("day", "revision")), key=lambda row: row.day):
        revisions = list(of_day)
        known = [row.level for row in revisions if row.published_at <= changed_since][-1:]
        # A revision that changes only the unrounded level is no change to a client.
        if any([row.level] != known for row in revisions if row.published_at > changed_since):
            changed.append(revisions[-1])
    return changed


def restatements(index: Index) -> list[tuple[Correction, set[date]]]:
    """Each with the days whose published level it changed, the newest first."""
    corrections = index.corrections.filter(state=Correction.State.RESTATED, announcement__isnull=False)
    return [
        (correction, {date.fromisoformat(row[0]) for row in correction.differences.get(index.code, ())})
        for correction in corrections.select_related("announcement")
    ]


def _published(index: Index, levels: LevelQuerySet) -> Iterator[Published]:
    for day, level, is_restated, version, at in levels.values_list(
        "day", "published", "is_restated", "version", "published_at"
    ):
        yield Published(day, level, status_of(index, day, level, is_restated), version, at)
