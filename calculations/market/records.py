"""Look-ups in a dataset's records. Each is indexed on first use, and serves every index on that data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from calculations.arrays import DAY, Days, as_days
from calculations.market.dataset import Dataset
from calculations.market.event_table import EventTable, by_ex_date
from calculations.market.events import EXITS, REMOVAL, REPLACEMENT, SPIN_OFFS, TYPE_OF_ACTION, Event
from calculations.market.universe import Universe


class Listing(NamedTuple):
    """An instrument's particulars from `since` on."""

    since: date
    name: str
    currency: str
    exchange: str = ""
    country: str = ""


class ListedComponent(NamedTuple):
    instrument: str
    weight_pct: float | None
    file: str
    line: int


def _rows(frame: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """The rows as plain Python values, with None for an empty number or date."""

    def plain(column: pd.Series) -> list[Any]:
        if column.dtype.kind == "M":
            return list(column.to_numpy().astype(DAY).tolist())
        return [None if value != value else value for value in column.tolist()]

    return zip(*(plain(frame[column]) for column in columns), strict=True)


class Records:
    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        # Those of the one index that the records are for, by date. See `Market.for_index`.
        self.adjustments: Sequence[Event] = ()

    @cached_property
    def listings(self) -> dict[str, list[Listing]]:
        listings = defaultdict(list)
        columns = "instrument", "from", "name", "currency", "exchange", "country"
        for instrument, since, *particulars in _rows(self._dataset.instruments, *columns):
            listings[instrument].append(Listing(since or date.min, *particulars))
        return {instrument: sorted(rows) for instrument, rows in listings.items()}

    @cached_property
    def _events(self) -> EventTable:
        return EventTable(self._dataset.events)

    def events(self, after: date, until: date) -> Sequence[Event]:
        """The events with an ex-date in that span, in the order in which they apply."""
        return self._events.between(after, until)

    def events_of(self, instrument: str, after: date, until: date) -> Sequence[Event]:
        return by_ex_date(self._events.of_instrument(instrument), after, until)

    @cached_property
    def spin_offs_and_exits(self) -> Sequence[Event]:
        return self._events.of_types(SPIN_OFFS | EXITS)

    @cached_property
    def spin_offs(self) -> dict[str, Event]:
        """The event that first distributes each new line."""
        return {event.other: event for event in reversed(self.spin_offs_and_exits) if event.type in SPIN_OFFS}

    @cached_property
    def _exit_dates(self) -> dict[str, date]:
        return {event.instrument: event.ex_date for event in reversed(self.spin_offs_and_exits) if event.type in EXITS}

    def has_exited(self, instrument: str, day: date) -> bool:
        return self._exit_dates.get(instrument, date.max) <= day

    def exited(self, instruments: Iterable[str], day: date) -> set[str]:
        """Those of them that `has_exited` holds for."""
        possible = self._exit_dates.keys() | {adjustment.instrument for adjustment in self.adjustments}
        return (
            {name for name in possible.intersection(instruments) if self.has_exited(name, day)} if possible else set()
        )

    @cached_property
    def adjustments_by_index(self) -> dict[str, list[Event]]:
        adjustments = defaultdict(list)
        columns = "index", "date", "instrument", "action", "price", "other", "treatment", "_file", "_line"
        for code, day, name, action, price, other, treatment, *origin in _rows(self._dataset.adjustments, *columns):
            adjustments[code].append(
                Event(day, name, TYPE_OF_ACTION[action], price, "", None, other or treatment, *origin)
            )
        return {code: sorted(rows, key=lambda row: row[:3]) for code, rows in adjustments.items()}

    def replacements(self, after: date, until: date) -> list[Event]:
        return [row for row in by_ex_date(self.adjustments, after, until) if row.type == REPLACEMENT]

    def is_taken_out(self, instrument: str, day: date) -> bool:
        """Whether an adjustment has removed it, or has replaced it and no later one has brought it back."""
        replaced = False
        for row in by_ex_date(self.adjustments, date.min, day):
            if row.type == REMOVAL and row.instrument == instrument:
                return True
            if row.type == REPLACEMENT and instrument in (row.instrument, row.other):
                replaced = row.instrument == instrument
        return replaced

    def why_inapplicable(self, adjustment: Event) -> str:
        """What the records themselves have against an adjustment."""
        return ""

    def with_spin_offs(self, instruments: Iterable[str], after: date, until: date) -> set[str]:
        names = set(instruments)
        for event in by_ex_date(self.spin_offs_and_exits, after, until):
            if event.type in SPIN_OFFS and event.instrument in names:
                names.add(event.other)
        return names

    @cached_property
    def _withholding(self) -> dict[str, list[tuple[date, float]]]:
        rates = defaultdict(list)
        for country, since, percent in _rows(self._dataset.withholding, "country", "from", "rate"):
            rates[country].append((since or date.min, percent / 100))
        return {country: sorted(rows) for country, rows in rates.items()}

    def withholding(self, country: str, day: date) -> float | None:
        return next((rate for since, rate in reversed(self._withholding.get(country, [])) if since <= day), None)

    @cached_property
    def component_lists(self) -> dict[str, dict[date, list[ListedComponent]]]:
        lists: dict[str, dict[date, list[ListedComponent]]] = {}
        columns = "list", "date", "instrument", "weight", "_file", "_line"
        for name, day, *component in _rows(self._dataset.components, *columns):
            lists.setdefault(name, {}).setdefault(day, []).append(ListedComponent(*component))
        return lists

    @cached_property
    def closures(self) -> dict[str, Days]:
        days = defaultdict(list)
        for exchange, day in _rows(self._dataset.closures, "exchange", "date"):
            days[exchange].append(day)
        return {exchange: as_days(*closed) for exchange, closed in days.items()}

    @cached_property
    def universe(self) -> Universe:
        return Universe(self._dataset.universe)
