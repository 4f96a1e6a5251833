"""Overlays whose level follows from the previous one and a single day's data."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from calculations.arrays import Floats, day_at
from calculations.blocks.block import BlockState, Context, Overlay, Saved, Track, chained
from calculations.blocks.fields import Proportion, number, percent
from calculations.blocks.overlays.legs import Interest, YearDays, day_count_formula
from calculations.blocks.steps import Rate, Step
from calculations.problems import Stop


class _State(BlockState):
    level: float


class _Accruing(Overlay):
    year_days: YearDays = 360
    """The days in a year, for what accrues."""

    @abstractmethod
    def _levels(self, context: Context, below: Track, level: float) -> Floats: ...

    @abstractmethod
    def _formula(self) -> str: ...

    def formulas(self) -> list[str]:
        return [self._formula(), day_count_formula(self.year_days)]

    def advance(self, context: Context, below: Track, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        state = _State.restore(saved)
        levels = self._levels(context, below, state.level if state else level)
        context.journal.note_figures(below.days, underlying=below.levels)
        return below.with_levels(levels), _State(level=levels[-1]).save()


class ExcessReturn(_Accruing):
    """The underlying's return, less the cost of financing it."""

    title = "Excess return"
    block: Literal["excess_return"]
    financing: Interest
    """The rate that is paid."""

    def sentences(self) -> list[str]:
        return [f"The index earns the underlying's return, less interest at {self.financing.words()}."]

    def _formula(self) -> str:
        return "I(t) = I(t−1) × (U(t)/U(t−1) − financing(t−1) × DCF)"

    def _levels(self, context: Context, below: Track, level: float) -> Floats:
        interest = self.financing.yearly(context, below) * below.day_counts(self.year_days)
        return chained(level, 1 + below.returns - interest)


class Decrement(_Accruing):
    """A running fee or synthetic dividend, in percent or in index points."""

    title = "Decrement"
    block: Literal["decrement"]
    fee: Proportion | None = None
    """What is taken a year, as a part of the level."""
    points: Annotated[float, Field(gt=0)] | None = None
    """Or what is taken a year, in index points."""

    @model_validator(mode="after")
    def _has_one_unit(self) -> Self:
        if (self.fee is None) == (self.points is None):
            raise ValueError("takes either fee or points")
        return self

    def sentences(self) -> list[str]:
        amount = f"{number(self.points)} index points" if self.points else percent(self.fee or 0.0)
        return [f"The index follows the underlying, less {amount} a year, taken daily."]

    def _formula(self) -> str:
        if self.points:
            return f"I(t) = I(t−1) × U(t)/U(t−1) − {number(self.points)} × DCF"
        return f"I(t) = I(t−1) × (U(t)/U(t−1) − {percent(self.fee or 0.0)} × DCF)"

    def _levels(self, context: Context, below: Track, level: float) -> Floats:
        growth, day_counts = 1 + below.returns, below.day_counts(self.year_days)
        if not self.points:
            return chained(level, growth - (self.fee or 0.0) * day_counts)
        levels = [level]
        for factor, day_count in zip(growth.tolist(), day_counts.tolist(), strict=True):
            levels.append(levels[-1] * factor - self.points * day_count)
        return np.array(levels)


class Leverage(_Accruing):
    """A multiple of the underlying's daily return. A negative one makes a short index."""

    title = "Daily leverage"
    block: Literal["leverage"]
    factor: Annotated[float, Field(ge=-10, le=10)]
    """The multiple, such as 2 or -1."""
    cash: Interest | None = None
    """The rate that is paid on what is borrowed, or earned on the proceeds of a short sale."""
    borrowing_fee: Proportion = 0.0
    """What a short index pays a year for borrowing the underlying."""

    @model_validator(mode="after")
    def _borrows_only_when_short(self) -> Self:
        if self.borrowing_fee and self.factor >= 0:
            raise ValueError("has a borrowing_fee, which only a negative factor can have")
        return self

    def sentences(self) -> list[str]:
        sentences = [f"Each day, the index earns {number(self.factor)} times the underlying's return."]
        sentences += [f"Its cash balance earns or pays {self.cash.words()}."] if self.cash else []
        fee = f"Borrowing the underlying costs {percent(self.borrowing_fee)} a year."
        return sentences + ([fee] if self.borrowing_fee else [])

    def _formula(self) -> str:
        rest = f" + {number(1 - self.factor)} × cash(t−1) × DCF" if self.cash else ""
        rest += f" − {number(-self.factor)} × {percent(self.borrowing_fee)} × DCF" if self.borrowing_fee else ""
        return f"I(t) = I(t−1) × (1 + {number(self.factor)} × (U(t)/U(t−1) − 1){rest})"

    def _levels(self, context: Context, below: Track, level: float) -> Floats:
        day_counts = below.day_counts(self.year_days)
        growth = 1 + self.factor * (below.returns + self.borrowing_fee * day_counts)
        if self.cash:
            growth += (1 - self.factor) * self.cash.yearly(context, below) * day_counts
        return chained(level, growth)


class _ConversionState(_State):
    currency: str
    fx_rate: float


class CurrencyConversion(Overlay):
    """The underlying in the index's currency, unhedged."""

    title = "Currency conversion"
    block: Literal["currency_conversion"]

    def sentences(self) -> list[str]:
        return ["The underlying is converted into the index's currency at each day's spot rate."]

    def formulas(self) -> list[str]:
        return ["I(t) = I(t−1) × U(t)/U(t−1) × FX(t)/FX(t−1)"]

    def advance(self, context: Context, below: Track, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        state = _ConversionState.restore(saved)
        conversion = context.quotes.fx.convert(below.currency, context.currency, below.days)
        for row in np.flatnonzero(np.isnan(conversion.rates))[:1]:
            raise Stop(day_at(below.days, row), conversion.why_missing(int(row)))
        rates = conversion.rates.copy()
        if state and state.currency == below.currency:
            rates[0] = state.fx_rate
        levels = chained(state.level if state else level, (1 + below.returns) * rates[1:] / rates[:-1])
        context.journal.note_fx(conversion)
        context.journal.note_figures(below.days, underlying=below.levels, fx_rate=rates)
        state = _ConversionState(level=levels[-1], currency=below.currency, fx_rate=rates[-1])
        return replace(below.with_levels(levels), currency=context.currency), state.save()

    def step(self, context: Context, below: Track, saved: Saved | None, level: float) -> Step:
        fx = context.quotes.fx
        rate = Rate.of(fx.convert(below.currency, context.currency, below.days), fx.decimals)
        return super().step(context, below, saved, level).model_copy(update={"rate": rate})
