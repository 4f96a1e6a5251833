"""One tick: each open index whose level is due is valued at the latest quotes."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from calculations.opening import LiveQuotes, Opening
from calculations.rounding import published_level
from governance.audit import clock
from governance.intraday.models import IndexDay, IndicativeLevel, Quote

# Only an absurd quote gives such a level, whose digits would not fit and would fail the tick of every index.
_TOO_LARGE = 1e20
# The openings that this process has read, by index, each with its digest.
_read: dict[int, tuple[str, Opening]] = {}


def tick() -> None:
    now = clock.now()
    slots = {day: slot for day in open_days(now) if (slot := day.slot(now))}
    done = set(IndicativeLevel.objects.filter(at__in=set(slots.values())).values_list("index", "at"))
    if not (due := [day for day, slot in slots.items() if (day.index_id, slot) not in done]):
        return
    quotes = _quotes_since({day.begins_at for day in due})
    levels = (_level(day, slots[day], opening, quotes[day.begins_at]) for day, opening in with_openings(due))
    IndicativeLevel.objects.bulk_create([level for level in levels if level], ignore_conflicts=True)


def open_days(now: datetime) -> list[IndexDay]:
    days = IndexDay.objects.filter(opens_at__lte=now, ends_at__gt=now).defer("opening")
    return [day for day in days if day.slot(now)]


def with_openings(days: Sequence[IndexDay]) -> Iterator[tuple[IndexDay, Opening]]:
    """A day that was prepared anew since it was read is left for the next tick."""

    def is_read(day: IndexDay) -> bool:
        return day.index_id in _read and _read[day.index_id][0] == day.opening_digest

    unread = IndexDay.objects.filter(index__in=[day.index_id for day in days if not is_read(day)]).exclude(opening="")
    for index, digest, text in unread.values_list("index", "opening_digest", "opening"):
        _read[index] = digest, Opening.model_validate_json(text)
    return ((day, _read[day.index_id][1]) for day in days if is_read(day))


def _quotes_since(midnights: set[datetime]) -> dict[datetime, LiveQuotes]:
    """For each zone, the quotes of its own day. An earlier one may be from before a split, and the close is newer."""
    rows = list(Quote.objects.filter(at__gte=min(midnights)).values_list("kind", "series", "value", "at"))
    prices = [(series, value, at.timestamp()) for kind, series, value, at in rows if kind == Quote.Kind.PRICES]
    fx = [(series, value, at.timestamp()) for kind, series, value, at in rows if kind == Quote.Kind.FX]

    def since(first: float) -> LiveQuotes:
        return LiveQuotes(
            {series: (value, at) for series, value, at in prices if at >= first},
            {series: value for series, value, at in fx if at >= first},
        )

    return {midnight: since(midnight.timestamp()) for midnight in midnights}


def _level(day: IndexDay, slot: datetime, opening: Opening, quotes: LiveQuotes) -> IndicativeLevel | None:
    found = opening.value(quotes)
    if not 0 < found.level < _TOO_LARGE:
        return None
    level = published_level(found.level, day.decimals)
    return IndicativeLevel(
        index_id=day.index_id,
        day=day.day,
        at=slot,
        level=f"{level:f}",
        change=float(level) / day.previous_close - 1 if day.previous_close else None,
        quoted_at=datetime.fromtimestamp(found.quoted_at, UTC) if found.quoted_at else None,
        quoted_weight=found.quoted_weight,
        is_suspect=found.is_suspect,
    )
