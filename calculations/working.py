"""How a level came about, as data: inputs, carried values, events, reviews and warnings."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import groupby, zip_longest
from typing import Literal, NamedTuple

import numpy as np

from calculations.arrays import Days, Flags, Floats, Positions, day_at, row_of
from calculations.market.events import Event
from calculations.market.fixings import Conversion, Fixings
from calculations.market.pricing import Pricing

InputKind = Literal["price", "fx", "rate"]


class Input(NamedTuple):
    """A value that went into a level. The rules asked for that of `wanted`, and got that of `dated`."""

    kind: InputKind
    series: str
    value: float
    wanted: date
    dated: date | None

    @property
    def carried(self) -> bool:
        return self.dated != self.wanted


class Finding(NamedTuple):
    """Something that a person should know of, although the calculation went on."""

    day: date
    kind: Literal["suspect", "carried", "disrupted", "long_disruption", "review_failed", "level_step"]
    subject: str
    message: str


class AppliedEvent(NamedTuple):
    day: date
    event: Event
    price_before: float
    price_after: float
    shares_before: float | None = None
    shares_after: float | None = None


class Decision(NamedTuple):
    """Why one name is in or out after a review."""

    instrument: str
    selected: bool
    rule: str
    detail: str = ""
    rank: int | None = None


@dataclass(frozen=True)
class Review:
    day: date
    adoption_day: date | None  # None if the review failed, and the basket keeps its shares
    kind: Literal["selection", "replacement"]
    decisions: tuple[Decision, ...]
    figures: Mapping[str, float] = field(default_factory=dict)
    # What the basket would weigh if it took the result on at the review's closes.
    weights: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Adoption:
    """New shares, taken on at a close."""

    review_day: date
    holding: "Holding"
    additions: tuple[str, ...]
    deletions: tuple[str, ...]
    turnover: float  # one-way
    step: float = 0.0  # the new shares' value over the old, less one, where they are adopted unscaled

    @classmethod
    def between(cls, old: "Holding | None", new: "Holding", review_day: date, step: float) -> "Adoption":
        """Both holdings are of the adoption's close."""
        if old is None:
            return cls(review_day, new, tuple(new.names), (), 1.0, step)
        changes = np.zeros(len(new.pricing.names))
        changes[new.columns] = new.weights()
        changes[old.columns] -= old.weights()
        additions, deletions = (
            tuple(new.pricing.names_of(np.setdiff1d(one.columns, other.columns, assume_unique=True)))
            for one, other in ((new, old), (old, new))
        )
        return cls(review_day, new, additions, deletions, math.fsum(np.abs(changes).tolist()) / 2, step)

    @cached_property
    def weights(self) -> Mapping[str, float]:
        return dict(zip(self.holding.names, self.holding.weights().tolist(), strict=True))


@dataclass(frozen=True)
class Composition:
    """What is held at a close. Shares × prices × FX ÷ divisor is the basket's level."""

    day: date
    instruments: list[str]
    shares: Floats
    prices: Floats
    fx: Floats
    divisor: float

    @property
    def level(self) -> float:
        return float((self.shares * self.prices * self.fx).sum()) / self.divisor

    @property
    def weights(self) -> Floats:
        values = self.shares * self.prices * self.fx
        weights: Floats = values / values.sum()
        return weights


@dataclass(frozen=True)
class Holding:
    """Shares that stay the same from `first_row` up to `end_row` of a pricing."""

    pricing: Pricing
    first_row: int
    end_row: int
    columns: Positions
    shares: Floats
    divisor: float = 1.0
    # By column: the price of a frozen line, or None for an insolvent one, which has its own close or nothing.
    exited: Mapping[int, float | None] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return self.pricing.names_of(self.columns)

    def closes(self, in_own_currency: bool = False) -> Floats:
        pricing, rows = self.pricing, slice(self.first_row, self.end_row)
        closes = (pricing.closes if in_own_currency else pricing.values)[rows].take(self.columns, axis=1)
        for column, price in self.exited.items():
            own = pricing.closes_after_exit(rows, column, price)
            closes[:, self.columns.searchsorted(column)] = own if in_own_currency else own * pricing.fx[rows, column]
        return closes

    def market_values(self) -> Floats:
        # Unlike a BLAS product, this sum gives a day the same bits whichever days it is calculated with.
        closes = self.closes()
        values: Floats = np.multiply(closes, self.shares, out=closes).sum(axis=1)
        if math.isnan(values.sum()):
            self.pricing.require(self.closes(), self.first_row, self.columns)
        return values

    def line_values(self) -> Floats:
        """At its first close, as are the weights."""
        values: Floats = self.pricing.require(self.closes(), self.first_row, self.columns)[0] * self.shares
        return values

    def weights(self) -> Floats:
        values = self.line_values()
        return values / math.fsum(values.tolist())

    def on(self, row: int) -> "Holding":
        return Holding(self.pricing, row, row + 1, self.columns, self.shares, self.divisor, self.exited)

    def composition(self) -> Composition:
        pricing, row = self.pricing, self.first_row
        prices, fx = self.closes(in_own_currency=True)[0], pricing.fx[row].take(self.columns)
        return Composition(pricing.day(row), self.names, self.shares, prices, fx, self.divisor)

    def inputs(self, carried_only: bool) -> Iterator[Input]:
        pricing, row = self.pricing, self.first_row
        day = pricing.day(row)
        columns = self.columns[pricing.dated[row, self.columns] != pricing.days[row]] if carried_only else self.columns
        for column in columns.tolist():
            if column not in self.exited:
                close, dated = float(pricing.closes[row, column]), pricing.dated[row, column].item()
                yield Input("price", pricing.names[column], close, day, dated)
        for currency in pricing.quoted_currencies(row, self.columns):
            yield from (_input("fx", leg, row) for leg in pricing.conversion(currency).legs(row))


def _input(kind: InputKind, fixings: Fixings, row: int) -> Input:
    return Input(kind, fixings.series, float(fixings.values[row]), day_at(fixings.days, row), fixings.dated[row].item())


@dataclass
class Journal:
    """What the blocks note down while they calculate one stretch of days."""

    findings: list[Finding] = field(default_factory=list)
    reviews: list[Review] = field(default_factory=list)
    adoptions: dict[date, Adoption] = field(default_factory=dict)
    holdings: list[Holding] = field(default_factory=list)
    events: dict[date, list[AppliedEvent]] = field(default_factory=dict)
    figures: dict[str, tuple[Days, Floats]] = field(default_factory=dict)
    _fixings: list[tuple[InputKind, Fixings, Days, Flags | None]] = field(default_factory=list)

    def note_figures(self, days: Days, **figures: Floats) -> None:
        for name, values in figures.items():
            unique = name
            while unique in self.figures:  # a later block of the stack has a figure of the same name
                unique = f"outer_{unique}"
            self.figures[unique] = days, values

    def note_rate(self, fixings: Fixings, used_on: Days) -> None:
        self._fixings.append(("rate", fixings, used_on, None))

    def note_fx(self, conversion: Conversion, used_on: Days | None = None) -> None:
        days = conversion.days if used_on is None else used_on
        self._fixings += [("fx", leg, days, taken) for legs, taken in conversion.routes for leg in legs]

    def holding_on(self, day: date) -> Holding | None:
        place = bisect_right(self.holdings, day, key=lambda holding: holding.pricing.day(holding.first_row))
        if not place or (row := row_of(self.holdings[place - 1].pricing.days, day)) is None:
            return None
        return self.holdings[place - 1].on(row)

    def traded_lines(self) -> Iterator[tuple[slice, Positions]]:
        """Spans of the pricing's rows, each with the columns that are held on all of them and have not exited."""
        alike = groupby(self.holdings, lambda holding: (holding.columns.tobytes(), holding.exited.keys()))
        firsts = [next(holdings) for _, holdings in alike]
        for holding, later in zip_longest(firsts, firsts[1:]):
            rows = slice(holding.first_row, later.first_row if later else len(holding.pricing.days))
            yield rows, np.delete(holding.columns, holding.columns.searchsorted(list(holding.exited)))

    def last_carries(self, max_age_days: int) -> dict[str, tuple[date, date]]:
        """For each line that was valued at a close older than that: the date of that close, and the last such day."""
        carries = {}
        for rows, columns in self.traded_lines():
            pricing = self.holdings[0].pricing
            is_old = pricing.dated[rows].take(columns, axis=1) < pricing.days[rows, None] - max_age_days
            for place in np.flatnonzero(is_old.any(axis=0)):
                row, column = rows.start + np.flatnonzero(is_old[:, place])[-1], columns[place]
                carries[pricing.names[column]] = pricing.dated[row, column].item(), pricing.day(row)
        return carries

    def inputs_on(self, day: date, carried_only: bool = False) -> list[Input]:
        inputs = list(holding.inputs(carried_only)) if (holding := self.holding_on(day)) else []
        for kind, fixings, used_on, taken in self._fixings:
            if (row := row_of(used_on, day)) is not None and (taken is None or taken[row]):
                inputs.append(_input(kind, fixings, row))
        return [value for value in dict.fromkeys(inputs) if value.carried or not carried_only]
