"""All that an index is calculated from: a dataset, exchange calendars, and the levels of other indices."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar, cast

import numpy as np

from calculations.arrays import DAY, Days, Flags, Floats, day_at, row_from
from calculations.market.adjustments import AdjustedRecords
from calculations.market.dataset import Dataset, Panel
from calculations.market.events import REPRICING, Event
from calculations.market.exchanges import Exchanges
from calculations.market.records import Listing, Records

T = TypeVar("T")


@dataclass(frozen=True)
class IndexLevels:
    """Another index's unrounded levels. `as_of` is later than the last of them if it ends in a disruption."""

    name: str
    currency: str
    days: Days
    levels: Floats
    as_of: date | None


class Market:
    def __init__(self, dataset: Dataset, exchanges: Exchanges | None = None, records: Records | None = None) -> None:
        """`records` are that dataset's, where another market has indexed them already."""
        self.dataset = dataset
        self.exchanges = exchanges or Exchanges()
        self.records = records or Records(dataset)
        self.indices: Mapping[str, IndexLevels] = {}
        self._shared: dict[Hashable, Any] = {}

    def with_indices(self, indices: Mapping[str, IndexLevels]) -> "Market":
        """The same market, in which those indices can be held like instruments."""
        market = copy(self)
        market.indices = indices
        return market

    def for_index(self, code: str) -> "Market":
        """The same market with that index's extraordinary adjustments. It shares no results with other indices."""
        if not (adjustments := self.records.adjustments_by_index.get(code)):
            return self
        market = copy(self)
        market.records, market._shared = self.shared(
            ("adjusted", code),
            lambda: (AdjustedRecords(self.dataset, self.records, adjustments), dict[Hashable, Any]()),
        )
        return market

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Computes once what several indices ask for, such as the selection of a family's variants."""
        if key not in self._shared:
            self._shared[key] = compute()
        return cast(T, self._shared[key])

    def listings(self, instrument: str) -> list[Listing]:
        if index := self.indices.get(instrument):
            return [Listing(date.min, index.name, index.currency)]
        return self.records.listings.get(instrument, [])

    def listing(self, instrument: str, day: date) -> Listing | None:
        for row in reversed(self.listings(instrument)):
            if row.since <= day:
                return row
        return None

    def closes(self, instrument: str) -> tuple[Days, Floats]:
        if index := self.indices.get(instrument):
            return index.days, index.levels
        return self.dataset.prices.series(instrument)

    def has_value(self, instrument: str, days: Days) -> Flags:
        """Whether it has a close of its own on each of the days, or a price that an adjustment has set."""
        flags = np.isin(days, self.closes(instrument)[0])
        for adjustment, rows in self.repriced_rows(days):
            if adjustment.instrument == instrument:
                flags[rows] = True
        return flags

    def repriced_rows(self, days: Days) -> Iterator[tuple[Event, slice]]:
        """Each adjustment that sets a price, with the rows of `days` on which it holds."""
        ends: dict[str, int] = {}
        for adjustment in reversed(self.records.adjustments):
            if adjustment.type == REPRICING:
                first = row_from(days, adjustment.ex_date)
                if not adjustment.ends_repricing:
                    yield adjustment, slice(first, ends.get(adjustment.instrument, len(days)))
                ends[adjustment.instrument] = first

    def panel(self, instruments: Iterable[str]) -> Panel:
        """A panel that has the closes of those instruments, and perhaps of others."""
        names = tuple(instruments)
        if not self.indices.keys() & names:
            return self.dataset.prices
        series = [self.closes(name) for name in names]
        dates = np.unique(np.concatenate([days for days, _ in series])).astype(DAY)
        values = np.full((len(dates), len(names)), np.nan)
        for column, (days, closes) in enumerate(series):
            values[dates.searchsorted(days), column] = closes
        return Panel(dates, names, values)

    def last_priced_day(self, instruments: Iterable[str]) -> date | None:
        names = list(instruments)
        panel = self.panel(names)
        columns = [panel.columns[name] for name in names if name in panel.columns]
        rows = range(len(panel.dates) - 1, -1, -1) if columns else ()
        return next((day_at(panel.dates, row) for row in rows if not np.isnan(panel.values[row, columns]).all()), None)

    def are_open(self, exchanges: Iterable[str], days: Days) -> Flags:
        """Whether all of those exchanges trade, on each of the days."""
        flags = np.ones(len(days), bool)
        for exchange in exchanges:
            flags &= self.exchanges.are_open(exchange, days)
            if exchange in self.records.closures:
                flags &= ~np.isin(days, self.records.closures[exchange])
        return flags
