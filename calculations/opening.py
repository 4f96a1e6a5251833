"""An index as it stands at a day's open, and its level at any quotes of that day.

The rules have had their say in `engine.open_day`. What is left is a sum of products, and a step for each overlay.
"""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cached_property
from itertools import repeat
from typing import Literal, NamedTuple, Self

import numpy as np

from calculations.arrays import Flags, Floats, Positions
from calculations.blocks.steps import Fixed, Rate, Step
from calculations.definitions.schema import IndexRules
from calculations.market.events import REMOVALS
from calculations.rounding import round_quotes
from calculations.working import Journal


class LiveQuotes:
    """The latest quotes of one day. Each price comes with its time, in seconds since 1970."""

    def __init__(self, prices: Mapping[str, tuple[float, float]], fx: Mapping[str, float]) -> None:
        self.fx = fx
        self._places = {name: place for place, name in enumerate(prices)}
        self._table = np.array([*prices.values(), (np.nan, np.nan)]).T.copy()

    def of(self, instruments: tuple[str, ...]) -> Floats:
        """A row of prices and one of times, with NaN where there is no quote."""
        places = np.fromiter(map(self._places.get, instruments, repeat(-1)), np.intp, len(instruments))
        return self._table.take(places, axis=1)


class Valuation(NamedTuple):
    level: float
    # The time of the newest price among the quotes that count, and the part of the base's value that has one.
    quoted_at: float | None
    quoted_weight: float
    # Whether a quote is further from its opening price than a close may be.
    is_suspect: bool


class _Arrays(NamedTuple):
    shares: Floats
    prices: Floats
    rates: Positions
    is_fixed: Flags


class Opening(Fixed):
    format: Literal[1] = 1
    day: date
    # For each line: its shares, its last close after the day's events, and its currency's place in `rates`.
    instruments: tuple[str, ...]
    shares: tuple[float, ...]
    prices: tuple[float, ...]
    currencies: tuple[int, ...]
    rates: tuple[Rate, ...]
    divisor: float
    # Lines that no quote moves: frozen and repriced ones, and indices, which follow their own opening if they have one.
    fixed: frozenset[str]
    underlyings: dict[str, "Opening"]
    steps: tuple[Step, ...]
    scale: float
    price_decimals: int | None
    suspect_move: float

    @classmethod
    def of(
        cls,
        rules: IndexRules,
        day: date,
        journal: Journal,
        steps: list[Step],
        scale: float,
        open_underlying: Callable[[str], "Opening | None"],
    ) -> Self:
        holding = journal.holding_on(day)
        assert holding is not None
        pricing, held = holding.pricing, holding.composition()
        currencies = [pricing.quotes.listing(name, day).currency for name in held.instruments]
        rates = {code: Rate.of(pricing.conversion(code), rules.rounding.fx) for code in sorted(set(currencies))}
        # A line that is frozen today keeps today's close, so it still moves.
        events = [applied.event for applied in journal.events.get(day, ())]
        freezing = {event.instrument for event in events if event.type in REMOVALS and event.ex_date == day}
        fixed = {pricing.names[column] for column, price in holding.exited.items() if price is not None} - freezing
        fixed |= {pricing.names[column] for column in holding.columns[pricing.repriced[-1, holding.columns]].tolist()}
        indices = pricing.quotes.market.indices.keys() & held.instruments
        underlyings = {code: opening for code in sorted(indices - fixed) if (opening := open_underlying(code))}
        # The last close can be in the currency in which the line was quoted until yesterday.
        prices = held.prices * (held.fx / np.array([rates[code].opening for code in currencies]))
        return cls(
            day=day,
            instruments=tuple(held.instruments),
            shares=tuple(held.shares.tolist()),
            prices=tuple(prices.tolist()),
            currencies=tuple(map(list(rates).index, currencies)),
            rates=tuple(rates.values()),
            divisor=held.divisor,
            fixed=frozenset(fixed | indices),
            underlyings=underlyings,
            steps=tuple(steps),
            scale=scale,
            price_decimals=rules.rounding.prices,
            suspect_move=rules.suspect_move,
        )

    @cached_property
    def _arrays(self) -> _Arrays:
        is_fixed = np.array([name in self.fixed for name in self.instruments])
        return _Arrays(np.array(self.shares), np.array(self.prices), np.array(self.currencies, np.intp), is_fixed)

    def value(self, quotes: LiveQuotes) -> Valuation:
        lines, found = self._arrays, quotes.of(self.instruments)
        found[:, lines.is_fixed] = np.nan
        quoted, times = round_quotes(found[0], self.price_decimals), found[1]
        is_suspect = bool(((abs(quoted - lines.prices) > self.suspect_move * lines.prices) & (lines.prices > 0)).any())
        prices, coverage = np.where(np.isnan(quoted), lines.prices, quoted), 1.0 - np.isnan(quoted)
        for code, opening in self.underlyings.items():
            place, below = self.instruments.index(code), opening.value(quotes)
            prices[place], coverage[place], times[place] = below.level, below.quoted_weight, below.quoted_at or np.nan
            is_suspect |= below.is_suspect
        values = prices * np.array([rate.at(quotes.fx) for rate in self.rates])[lines.rates] * lines.shares
        market_value, newest = float(values.sum()), float(np.fmax.reduce(times))
        level = market_value / self.divisor
        for step in self.steps:
            # As at a close, an index ends where any of its blocks reaches zero.
            level = step.at(level, quotes.fx) if level > 0 else np.nan
        quoted_weight = float((values * coverage).sum()) / (market_value or 1)
        return Valuation(
            level * self.scale if level > 0 else np.nan, newest if newest > 0 else None, quoted_weight, is_suspect
        )

    def opening_prices(self) -> Iterator[tuple[str, float]]:
        """Each instrument whose quotes count, with the price that stands in for them."""
        yield from (line for line in zip(self.instruments, self.prices, strict=True) if line[0] not in self.fixed)
        for opening in self.underlyings.values():
            yield from opening.opening_prices()

    def opening_fixings(self) -> Iterator[tuple[str, float]]:
        """The same for FX series."""
        for rate in (*self.rates, *(rate for step in self.steps for rate in step.rates)):
            yield from ((leg.series, leg.fixing) for leg in rate.legs)
        for opening in self.underlyings.values():
            yield from opening.opening_fixings()
