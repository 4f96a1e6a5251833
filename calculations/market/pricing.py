"""The prices of many instruments over an index's calculation days, as matrices."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from operator import attrgetter
from weakref import WeakValueDictionary

import numpy as np

from calculations.arrays import NO_DAY, Days, Flags, Floats, Positions, as_days
from calculations.market.events import REPLACEMENT, Event
from calculations.market.fixings import Conversion
from calculations.market.quotes import Quotes
from calculations.problems import Stop


class Pricing:
    """A row per day and a column per instrument, sorted by id. What can't be priced is NaN, see `refusal`."""

    def __init__(
        self, quotes: Quotes, days: Days, instruments: Iterable[str], currency: str, *, as_traded: bool = False
    ) -> None:
        self.quotes = quotes
        self.days = days
        self.names = sorted(instruments)
        self.columns = {name: column for column, name in enumerate(self.names)}
        self.currency = currency
        self._conversions: dict[str, Conversion] = {}
        self._ex_closes: dict[tuple[int, int, Container[str]], float] = {}
        # Each close is in the instrument's own currency, and `dated` says from which day it is.
        self.closes, self.dated = self._last_closes()
        # Where the price is one that an adjustment has set. It counts as a close of that very day.
        self.repriced: Flags = np.broadcast_to(False, self.closes.shape)
        self._has_set_prices = False
        if not as_traded:
            self._set_prices()

    @staticmethod
    def shared(quotes: Quotes, days: Days, instruments: Iterable[str], currency: str) -> "Pricing":
        """The one that another index on this market still uses, such as another variant, or else a new one."""
        if quotes.market.indices:  # those are each index's own
            return Pricing(quotes, days, instruments, currency)
        in_use = quotes.market.shared("pricings", WeakValueDictionary[Hashable, Pricing])
        names = frozenset(instruments)
        key = days.tobytes(), names, currency, quotes.decimals, quotes.fx.decimals, quotes.fx.max_age
        return in_use.get(key) or in_use.setdefault(key, Pricing(quotes, days, names, currency))

    @cached_property
    def _lasting_currencies(self) -> list[str]:
        """Each column's currency, or nothing where that depends on the day."""
        listings = map(self.quotes.market.listings, self.names)
        return [rows[0].currency if len(rows) == 1 and rows[0].since == date.min else "" for rows in listings]

    @cached_property
    def fx(self) -> Floats:
        """The rate that takes each close into the pricing's currency."""
        market = self.quotes.market
        columns_by_currency = defaultdict(list)
        changing = []
        for column, currency in enumerate(self._lasting_currencies):
            if currency:
                columns_by_currency[currency].append(column)
            else:
                changing.append(column)
        if not changing and columns_by_currency.keys() <= {self.currency}:
            return np.broadcast_to(1.0, self.closes.shape)
        rates = [np.full(len(self.days), np.nan)]
        places = np.zeros(len(self.names), np.intp)
        for currency, columns in columns_by_currency.items():
            places[columns] = len(rates)
            rates.append(self.conversion(currency).rates)
        fx = np.column_stack(rates).take(places, axis=1)
        for column in changing:
            # A carried close keeps the currency in which it was quoted.
            quoted_on = np.where(np.isnat(self.dated[:, column]), self.days, self.dated[:, column])
            for listing in market.listings(self.names[column]):
                rows = quoted_on >= np.datetime64(listing.since)
                fx[rows, column] = self.conversion(listing.currency).rates[rows]
        return fx

    @cached_property
    def values(self) -> Floats:
        """The closes in the pricing's currency."""
        return self.closes * self.fx if any(self.fx.strides) else self.closes

    @cached_property
    def events(self) -> dict[int, list[Event]]:
        """The events that take effect before the open of each row but the first."""
        events = self.quotes.market.records.events(self.day(0), self.day(-1))
        events = [event for event in events if event.instrument in self.columns]
        # A successor is bought at the previous close, so it must be there for all that has happened to it since.
        events.sort(key=lambda event: event.type != REPLACEMENT)
        by_row = defaultdict(list)
        rows = self.days.searchsorted(as_days(*(event.ex_date for event in events)))
        for row, event in zip(rows.tolist(), events, strict=True):
            by_row[row].append(event)
        return dict(by_row)

    @cached_property
    def event_columns(self) -> dict[int, Positions]:
        """The column of each of those events."""
        columns = self.columns
        return {row: np.array([columns[event.instrument] for event in events]) for row, events in self.events.items()}

    @cached_property
    def _dates(self) -> list[date]:
        return list(self.days.tolist())

    def day(self, row: int) -> date:
        return self._dates[row]

    def names_of(self, columns: Positions) -> list[str]:
        return list(map(self.names.__getitem__, columns.tolist()))

    def conversion(self, currency: str) -> Conversion:
        if currency not in self._conversions:
            self._conversions[currency] = self.quotes.fx.convert(currency, self.currency, self.days)
        return self._conversions[currency]

    def quoted_currency(self, row: int, column: int) -> str:
        quoted_on = self.dated[row, column].item() or self.day(row)
        return self.quotes.listing(self.names[column], quoted_on).currency

    def quoted_currencies(self, row: int, columns: Positions) -> list[str]:
        lasting = self._lasting_currencies
        return sorted({lasting[column] or self.quoted_currency(row, column) for column in columns.tolist()})

    def ex_close(self, row: int, column: int, ignored: Container[str] = ()) -> float:
        """The close before `row`, after that row's events on gross amounts."""
        if (row, column, ignored) not in self._ex_closes:
            name, price = self.names[column], self.closes.item(row - 1, column)
            for event in self.events.get(row, ()):
                if event.instrument == name and event.type not in ignored:
                    price = self.quotes.after(event, price, self.day(row - 1))
            self._ex_closes[row, column, ignored] = price
        return self._ex_closes[row, column, ignored]

    def closes_after_exit(self, rows: slice, column: int, frozen_at: float | None) -> Floats | float:
        """A frozen line has that price, and an insolvent one its own close or nothing. A set price wins over both."""
        closes: Floats | float | None = frozen_at
        if closes is None:
            closes = np.where(self.dated[rows, column] == self.days[rows], self.closes[rows, column], 0.0)
        if self._has_set_prices:
            return np.where(self.repriced[rows, column], self.closes[rows, column], closes)
        return closes

    def event_effects(self, *ignored: str) -> Floats:
        """For each close, the factor that takes the price effect of that day's events out, but for those types."""
        factors = np.ones(self.closes.shape)
        for row, events in self.events.items():
            for column in {self.columns[event.instrument] for event in events if event.type not in ignored}:
                if self.closes[row - 1, column] > 0 and (ex_close := self.ex_close(row, column, ignored)) > 0:
                    factors[row, column] = self.closes[row - 1, column] / ex_close
        return factors

    def require(self, values: Floats, first_row: int, columns: Positions) -> Floats:
        """Gives `values`, a block of rows and columns, back if all of it could be priced."""
        if np.isnan(values).any():
            row, place = np.argwhere(np.isnan(np.atleast_2d(values)))[0]
            raise self.refusal(first_row + int(row), int(columns[place]))
        return values

    def refusal(self, row: int, column: int) -> Stop:
        name, day = self.names[column], self.day(row)
        if self.repriced[row, column] and self.closes[row, column] == 0:
            cause = f"An adjustment values {name} at zero, so it can't be given a weight on {day}."
            return Stop(day, f"{cause} Take it out of the index, or set a price above zero.")
        try:
            for repricing, rows in self.quotes.market.repriced_rows(self.days):
                if repricing.instrument == name and rows.start <= row < rows.stop:
                    self.quotes.set_price(repricing, day)
            self.quotes.price(name, day)
            currency = self.quoted_currency(row, column)
        except Stop as cause:
            return cause.on(day)
        if np.isnan(self.fx[row, column]):
            return Stop(day, f"{self.conversion(currency).why_missing(row)} {name} needs it.")
        return Stop(day, f"{name} has no close on or before {day}.")

    def _set_prices(self) -> None:
        for repricing, rows in self.quotes.market.repriced_rows(self.days):
            if (column := self.columns.get(repricing.instrument)) is None:
                continue
            if not self._has_set_prices:
                self.closes, self.dated, self.repriced = self.closes.copy(), self.dated.copy(), self.repriced.copy()
                self._has_set_prices = True
            self.closes[rows, column] = np.nan
            self.dated[rows, column] = self.days[rows]
            self.repriced[rows, column] = True
            with suppress(Stop):  # it stops only an index that needs this price, and `refusal` then says why
                for row in range(rows.start, rows.stop):
                    self.closes[row, column] = self.quotes.set_price(repricing, self.day(row))

    def _last_closes(self) -> tuple[Floats, Days]:
        panel = self.quotes.market.panel(self.names)
        shape = len(self.days), len(self.names)
        rows = panel.dates.searchsorted(self.days, side="right") - 1
        columns = np.array([panel.columns.get(name, -1) for name in self.names], np.intp)
        if not panel.values.size:
            return np.full(shape, np.nan), np.full(shape, NO_DAY)
        closes = _block(panel.values, rows, columns)
        is_known = (rows >= 0).all() and (columns >= 0).all()
        if is_known and (panel.dates[rows] == self.days).all() and not np.isnan(closes.min(initial=0)):
            return self.quotes.rounded(closes, self.names), np.broadcast_to(self.days[:, None], shape)
        closes, dated = np.require(closes, requirements="W"), panel.dates[rows, None].repeat(len(columns), axis=1)
        at_rows, at_columns = gaps = np.divmod(np.flatnonzero(np.isnan(closes)), len(columns))
        sources = panel.last_rows[rows[at_rows], columns[at_columns]]
        closes[gaps] = np.where(sources < 0, np.nan, panel.values[sources, columns[at_columns]])
        dated[gaps] = np.append(panel.dates, NO_DAY)[sources]
        for unknown in (np.s_[rows < 0], np.s_[:, columns < 0]):
            closes[unknown], dated[unknown] = np.nan, NO_DAY
        closes = self.quotes.rounded(closes, self.names)
        self._carry_across_events(closes, dated)
        return closes, dated

    def _carry_across_events(self, closes: Floats, dated: Days) -> None:
        due = [event for events in self.events.values() for event in events] + list(self._earlier_events(dated[0]))
        due.sort(key=attrgetter("ex_date"))
        ex_dates = as_days(*(event.ex_date for event in due))
        columns = [self.columns[event.instrument] for event in due]
        rows = self.days.searchsorted(ex_dates)
        for place in np.flatnonzero(~(dated[rows, columns] >= ex_dates)).tolist():
            row, column = int(rows[place]), columns[place]
            still_carried = ~(dated[row:, column] >= ex_dates[place])
            try:
                closes[row:, column][still_carried] = self.quotes.price(self.names[column], self.day(row))
            except Stop:  # it stops only an index that needs this price, and `refusal` then says why
                closes[row:, column][still_carried] = np.nan

    def _earlier_events(self, first_dated: Days) -> Iterator[Event]:
        """Those that a close has been carried across by the first day, and the spin-offs that gave a line its price."""
        records = self.quotes.market.records
        for column in np.flatnonzero(first_dated != self.days[0]).tolist():
            yield from records.events_of(self.names[column], first_dated[column].item() or date.min, self.day(0))
        for name in self.columns.keys() & records.spin_offs.keys():
            if records.spin_offs[name].ex_date <= self.day(-1):
                yield records.spin_offs[name]._replace(instrument=name)


def _block(values: Floats, rows: Positions, columns: Positions) -> Floats:
    """Those rows and columns, which are not copied if they lie side by side. Then they are read-only."""
    for axis, places in enumerate((rows, columns)):
        if len(places) and places[0] >= 0 and (np.diff(places) == 1).all():
            values = values[(slice(None),) * axis + (slice(places[0], places[-1] + 1),)]
            values.flags.writeable = False
        else:
            values = values.take(places, axis)
    return values
