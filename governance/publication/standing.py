"""Sums up where an index stands, for the front page, the operations board and the scheduler."""

from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from django.db import transaction

from calculations.arrays import Floats, row_until
from calculations.definitions.schema import Close, IndexRules
from calculations.market.market import Market
from governance.audit import canonical
from governance.audit.background import enqueue
from governance.audit.log import take_turn
from governance.catalogue.models import Constituent, Index
from governance.publication.checks import Obstacle
from governance.publication.holdings import composition_on
from governance.publication.models import Review, Standing
from governance.publication.outlook import coming_days
from governance.publication.series import published_series

SPARKLINE_WIDTH, SPARKLINE_HEIGHT = 96, 24


def write_standing(
    index: Index, rules: IndexRules, market: Market, now: datetime, obstacles: list[Obstacle], *, is_daily: bool
) -> None:
    close = rules.close
    until, summary = index.runs.values_list("until", flat=True).last(), _summary(index)
    states = {obstacle.state for obstacle in obstacles}
    state = next((state for state in Standing.State if state in states), Standing.State.PUBLISHED)
    if not obstacles and until and summary and summary["day"] < until:
        state = Standing.State.DISRUPTED
    if not obstacles and not until:
        state = Standing.State.WAITING
    next_look_at: datetime | None = _next_look(close, now)
    # An index that ends because its data has, ends at its last level. One that is held needs its decision first.
    ended = close.last_day_past_cut_off(now) if obstacles else close.last_closed_day(now)
    if index.ends_on and index.ends_on <= ended and "held" not in states:
        state, next_look_at, obstacles = Standing.State.TERMINATED, None, []
    standing = {
        "state": state,
        "obstacles": canonical.plain([obstacle._asdict() for obstacle in obstacles]),
        "is_daily": is_daily,
        "next_look_at": next_look_at,
        "coming": canonical.plain(list(coming_days(rules, market, until))) if until and next_look_at else [],
        "as_of": until,
    }
    # An index that is not yet daily, or has ended, has no constituents.
    held = _held_on(index, summary["day"]) if summary and is_daily and next_look_at else set()
    with transaction.atomic():
        take_turn()  # before any row, since queueing a job takes it
        if not Standing.objects.filter(index=index).update(**standing, **summary):
            Standing.objects.update_or_create(index=index, defaults=standing | summary)
        _copy_constituents(index, held)


def _held_on(index: Index, day: date) -> set[str]:
    held = set(composition.instruments) if (composition := composition_on(index, day)) else set()
    return held.union(*(review.weights for review in reviews_to_adopt(index, day + timedelta(days=1))))


def reviews_to_adopt(index: Index, since: date) -> list[Review]:
    reviews = index.reviews.filter(adoption_day__gte=since)
    # There is mostly none, and finding that out is much cheaper than asking which of them stand.
    return list(reviews.standing()) if reviews.exists() else []


def _copy_constituents(index: Index, held: set[str]) -> None:
    """For the apps that come before this one."""
    if held != (known := set(index.constituents.values_list("instrument", flat=True))):
        index.constituents.filter(instrument__in=known - held).delete()
        Constituent.objects.bulk_create(Constituent(index=index, instrument=name) for name in held - known)
        enqueue("announcements.announce_events")


def _next_look(close: Close, now: datetime) -> datetime:
    """The next close or cut-off. Data that arrives in between wakes the index by itself."""
    one_day = timedelta(days=1)
    cut_off = close.cut_off(close.last_day_past_cut_off(now) + one_day)
    return min(close.moment(close.last_closed_day(now) + one_day), cut_off)


def _summary(index: Index) -> dict[str, Any]:
    if not (last := index.levels.latest_revisions().last()):
        return {}
    days, levels = published_series(index, since=last.day - timedelta(days=400))
    year_end = row_until(days, date(last.day.year - 1, 12, 31))
    return {
        "day": last.day,
        "level": last.published,
        "day_change": _change(levels, len(levels) - 2),
        "year_change": _change(levels, year_end),
        "sparkline": _sparkline(levels[max(row_until(days, last.day - timedelta(days=365)), 0) :]),
    }


def _change(levels: Floats, row: int) -> float | None:
    return float(levels[-1] / levels[row] - 1) if row >= 0 and levels[row] else None


def _sparkline(levels: Floats) -> str:
    """The points of an SVG polyline."""
    shown = levels[np.linspace(0, len(levels) - 1, min(len(levels), 49)).round().astype(int)]
    heights = (shown - shown.min()) / (np.ptp(shown) or 1) * (SPARKLINE_HEIGHT - 2) + 1
    points = zip(np.linspace(0, SPARKLINE_WIDTH, len(shown)), SPARKLINE_HEIGHT - heights, strict=True)
    return " ".join(f"{x:.0f},{y:.1f}" for x, y in points)
