"""A basket's shares, and how corporate actions change them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calculations.arrays import Floats, Positions
from calculations.blocks.block import BlockState
from calculations.market.events import (
    ADJUSTMENTS,
    DIVIDENDS,
    PAYOUTS,
    REMOVAL,
    REMOVALS,
    REPLACEMENT,
    REPRICING,
    SPIN_OFFS,
    Event,
    ex_price,
)
from calculations.market.pricing import Pricing
from calculations.working import AppliedEvent, Holding

Formula = Literal["standard", "divisor"]
ReturnType = Literal["price", "net", "gross"]
ExitPolicy = Literal["redistribute", "freeze"]


@dataclass(frozen=True)
class Treatment:
    formula: Formula
    return_type: ReturnType
    exits: ExitPolicy
    one_share_each: bool


class BookState(BlockState):
    shares: dict[str, float]
    divisor: float = 1.0
    frozen: dict[str, float] = {}
    insolvent: list[str] = []


class Book:
    """The shares over a pricing's columns, zero where a name is not held."""

    def __init__(self, pricing: Pricing, treatment: Treatment, state: BookState) -> None:
        self.pricing = pricing
        self.treatment = treatment
        self.divisor = state.divisor
        self.shares = np.zeros(len(pricing.names))
        self.shares[[pricing.columns[name] for name in state.shares]] = list(state.shares.values())
        self.exited: dict[int, float | None] = {pricing.columns[name]: None for name in state.insolvent}
        self.exited |= {pricing.columns[name]: price for name, price in state.frozen.items()}

    def state(self) -> BookState:
        names = self.pricing.names
        return BookState(
            shares={names[column]: float(self.shares[column]) for column in self.held.tolist()},
            divisor=self.divisor,
            frozen={names[column]: price for column, price in sorted(self.exited.items()) if price is not None},
            insolvent=[names[column] for column, price in sorted(self.exited.items()) if price is None],
        )

    def holds(self, name: str) -> bool:
        return name in self.pricing.columns and bool(self.shares[self.pricing.columns[name]])

    @property
    def held(self) -> Positions:
        return self.shares.astype(bool).nonzero()[0]

    def holding(self, first_row: int, end_row: int) -> Holding:
        columns = self.held
        return Holding(self.pricing, first_row, end_row, columns, self.shares[columns], self.divisor, dict(self.exited))

    def line_values(self, row: int) -> dict[str, float]:
        holding = self.holding(row, row + 1)
        return dict(zip(holding.names, holding.line_values().tolist(), strict=True))

    def market_value(self, row: int) -> float:
        return float(self.holding(row, row + 1).market_values()[0])

    def buy(self, names: Iterable[str], values: Floats | float, row: int) -> None:
        """Adds shares worth those amounts at the closes of `row`."""
        columns = np.fromiter(map(self.pricing.columns.__getitem__, names), np.intp)
        closes = self.pricing.require(self.pricing.values[row, columns], row, columns)
        for column in columns[closes == 0].tolist():
            raise self.pricing.refusal(row, column)
        self.shares[columns] += 1.0 if self.treatment.one_share_each else values / closes

    def sell(self, names: Iterable[str]) -> None:
        for name in names:
            self.shares[self.pricing.columns[name]] = 0
            self.exited.pop(self.pricing.columns[name], None)

    def keep_level(self, before: float, after: float) -> None:
        """Makes up for a change of market value that was no price move."""
        if self.treatment.formula == "divisor":
            self.divisor *= after / before
        else:
            self.shares *= before / after

    def has_events(self, row: int) -> bool:
        return bool(np.count_nonzero(self.shares[self.pricing.event_columns[row]]))

    def apply(self, events: Sequence[Event], row: int) -> list[AppliedEvent]:
        """Applies the events before the open of `row`, at the previous closes."""
        opening = _Opening(self, row)
        applied = [change for event in events if (change := opening.apply(event))]
        if self.treatment.one_share_each:
            self.shares = np.where(self.shares > 0, opening.shares_before, 0.0)
        if applied:
            if not (after := opening.market_value()) > 0:
                raise applied[-1].event.refusal("leaves the basket with nothing to hold.")
            self.keep_level(opening.before, after)
        return applied


class _Opening:
    """A book between one close and the next open. Each event starts from the prices that the last one left."""

    def __init__(self, book: Book, row: int) -> None:
        self.book = book
        self.pricing = pricing = book.pricing
        self.row, self.day, self.eve = row, pricing.day(row), pricing.day(row - 1)
        self.shares_before = book.shares.copy()
        self.prices: Floats = pricing.closes[row - 1].copy()
        for column, price in book.exited.items():
            self.prices[column : column + 1] = pricing.closes_after_exit(slice(row - 1, row), column, price)
        self.fx: Floats = pricing.fx[row - 1].copy()
        self.before = self.market_value()
        if math.isnan(self.before):
            pricing.require((self.prices * self.fx)[book.held], row - 1, book.held)

    def market_value(self) -> float:
        return float((self.book.shares * self.prices * self.fx)[self.book.held].sum())

    def apply(self, event: Event) -> AppliedEvent | None:
        book, column = self.book, self.pricing.columns[event.instrument]
        if not (shares := book.shares.item(column)):
            return None
        price = self.prices.item(column)
        if event.type in ADJUSTMENTS:
            return AppliedEvent(self.day, event, price, self._adjust(event, column), shares, float(book.shares[column]))
        if book.exited.get(column) is not None:
            return None
        if event.type in PAYOUTS:
            raise event.refusal("belongs in a fund basket, and this basket holds shares.")
        if event.type == "insolvency":
            book.exited[column] = None
        elif event.type in REMOVALS:
            self._exit(event, column)
        elif event.type in SPIN_OFFS:
            self._spin_off(event, column)
        else:
            self._reprice(event, column)
        return AppliedEvent(self.day, event, price, self.prices.item(column), shares, book.shares.item(column))

    def _adjust(self, adjustment: Event, column: int) -> float:
        """Gives the price after it. Set prices and treated events are in the pricing already."""
        if adjustment.type == REPRICING:
            return float(self.pricing.closes[self.row, column])
        if adjustment.type in (REMOVAL, REPLACEMENT):
            if adjustment.amount is not None:
                self._mark(column, adjustment.amount)
                self.prices[column] = adjustment.amount
            if adjustment.type == REPLACEMENT:
                self._hand_on(adjustment, column)
            self.book.sell([adjustment.instrument])
        return float(self.prices[column])

    def _hand_on(self, replacement: Event, column: int) -> None:
        book, other = self.book, self.pricing.columns[replacement.other]
        if not (price := self.prices[other] * self.fx[other]) > 0:
            cause = self.pricing.refusal(self.row - 1, other).problem.cause
            raise replacement.refusal(f"needs a price for {replacement.other}. {cause}")
        if book.treatment.one_share_each:
            book.shares[other] = self.shares_before[other] = 1.0
        else:
            book.shares[other] += book.shares[column] * self.prices[column] * self.fx[column] / price

    def _mark(self, column: int, price: float) -> None:
        """The index takes the gain or loss of a line that leaves at that price."""
        self.before += float(self.book.shares[column] * (price - self.prices[column]) * self.fx[column])

    def _reprice(self, event: Event, column: int) -> None:
        book, price = self.book, self.prices.item(column)
        worth = self.pricing.quotes.worth(event, self.eve)
        adjusted = ex_price(event, price, worth)  # on the gross amount, which refuses one above the price
        if event.type in DIVIDENDS and (part := self._reinvested_part(event)) != 1:
            adjusted = ex_price(event, price, worth * part)
        ratio = event.ratio or 0.0
        if event.type == "split":
            book.shares[column] *= ratio
        elif event.type == "stock_dividend":
            book.shares[column] *= 1 + ratio
        elif adjusted in (price, 0):
            return
        elif book.treatment.formula == "standard":
            book.shares[column] *= price / adjusted
        elif event.type in ("rights_issue", "buyback"):
            book.shares[column] *= 1 + ratio if event.type == "rights_issue" else 1 - ratio
        self.prices[column] = adjusted

    def _reinvested_part(self, event: Event) -> float:
        return_type, quotes = self.book.treatment.return_type, self.pricing.quotes
        if return_type != "net":
            return 0.0 if return_type == "price" and event.type == "dividend" else 1.0
        country = quotes.listing(event.instrument, event.ex_date).country
        if (rate := quotes.market.records.withholding(country, event.ex_date)) is None:
            missing = f"the withholding file has no rate for {country}" if country else "the instrument has no country"
            raise event.refusal(f"is reinvested net of tax, but {missing}.")
        return 1 - rate

    def _spin_off(self, event: Event, column: int) -> None:
        book, quotes, other = self.book, self.pricing.quotes, self.pricing.columns[event.other]
        if not book.shares[other]:
            currency = quotes.listing(event.other, event.ex_date).currency
            self.prices[other] = quotes.other_price(event, self.eve)
            self.fx[other] = quotes.fx.spot(currency, self.pricing.currency, self.eve, event.ex_date)
        worth = quotes.worth(event, self.eve, float(self.prices[other]))
        self.prices[column] = ex_price(event, float(self.prices[column]), worth)
        book.shares[other] += book.shares[column] * (event.ratio or 0.0)

    def _exit(self, event: Event, column: int) -> None:
        book, quotes = self.book, self.pricing.quotes
        if book.treatment.exits == "freeze":
            if column not in book.exited:  # an insolvent line gets no old close back by being delisted
                book.exited[column] = quotes.price(event.instrument, event.ex_date)
            return
        if event.type != "merger" and event.amount is not None:
            self._mark(column, quotes.worth(event, self.eve))
        elif event.type == "merger" and event.ratio and book.holds(event.other):
            book.shares[self.pricing.columns[event.other]] += book.shares[column] * event.ratio
        book.sell([event.instrument])
