"""A currency hedge with one-month forwards, rolled on a schedule."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from calculations.arrays import as_days, day_at
from calculations.blocks.block import BlockState, Context, Overlay, Saved, Track
from calculations.blocks.fields import Currency, Need, Weight, percent
from calculations.blocks.schedule import MonthEdge, RecurringDay, next_day
from calculations.blocks.steps import Hedged, HedgeTerms, Rate, Step
from calculations.market.fixings import Conversion
from calculations.problems import Stop
from calculations.working import Finding


class _Close(NamedTuple):
    """A day that had a level. The underlying is in the index's currency."""

    day: date
    level: float
    underlying: float
    spot: float


class _Forward(NamedTuple):
    """The open hedge: the close at which it was struck, its terms, and the day on which it is due to roll."""

    struck: _Close
    rate: float
    notional: float
    due: date
    currency: str

    def terms_on(self, day: date) -> HedgeTerms:
        part_left = max((self.due - day).days, 0) / (self.due - self.struck.day).days
        return HedgeTerms(self.struck.level, self.struck.underlying, self.rate, self.notional, part_left)


class _State(BlockState):
    last: _Close
    forward: _Forward
    level_below: float
    disrupted_days: int = 0


class CurrencyHedge(Overlay):
    """Converts the underlying into the index's currency, and sells the foreign currency one month forward."""

    title = "Currency hedge"
    block: Literal["currency_hedge"]
    foreign_currency: Currency
    """The currency that is sold. Spot and forward are taken as units of it for one of the index's currency."""
    ratio: Weight = 1.0
    """The part of the level that is hedged."""
    roll: RecurringDay = MonthEdge(day="last")
    """The days at whose close the hedge is renewed."""
    missing_data: Literal["disrupt", "carry"] = "disrupt"
    """A day without its own underlying level, spot or forward gets no level, or uses the last ones known."""
    committee_after_days: Annotated[int, Field(ge=1)] = 8
    """The number of disrupted days in a row after which the committee must decide."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("fx", self.foreign_currency)]

    def sentences(self) -> list[str]:
        missing = (
            "A day without its own underlying level, spot or forward is disrupted and has no level. A roll that is "
            f"due then waits for the next level. After {self.committee_after_days} such days in a row, the committee "
            "decides."
        )
        return [
            f"The underlying is converted at the day's spot rate, and {percent(self.ratio)} of the level is hedged by "
            f"selling {self.foreign_currency} one month forward.",
            f"The hedge rolls at the close of {self.roll.words()}. In between, it is valued at a forward rate "
            "that is interpolated between the spot and the one-month forward.",
            missing if self.missing_data == "disrupt" else "A missing level or fixing is the last one known.",
        ]

    def formulas(self) -> list[str]:
        ratio = "" if self.ratio == 1 else f"{percent(self.ratio)} × "
        return [
            "IF(t) = S(t) + (F(t) − S(t)) × days left to the next roll / days from R to the next roll",
            f"impact(t) = {ratio}I(R−1)/I(R) × S(R−1) × (1/F(R) − 1/IF(t))",
            "I(t) = I(R) × (U(t)/U(R) + impact(t))",
            f"R is the last roll. S and F are the spot and forward, in {self.foreign_currency} per unit of the index's "
            "currency.",
        ]

    def advance(self, context: Context, below: Track, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        strict = self.missing_data == "disrupt" and not context.is_opening
        conversions = self._conversions(context, below, 0 if strict else None)
        for conversion in conversions.values():
            context.journal.note_fx(conversion)
        spot, forward, home = conversions.values()
        underlying = (below.levels * home.rates).tolist()
        spots, forwards = spot.rates.tolist(), forward.rates.tolist()
        usable = ~np.isnan(spot.rates + forward.rates + home.rates) & (below.fresh | (not strict))

        state = _State.restore(saved)
        if state is None or state.forward.currency != self.foreign_currency or state.level_below != below.levels[0]:
            # Also where an amendment has changed what is hedged, which the open forward can't follow.
            if not usable[0]:
                raise Stop(day_at(below.days, 0), f"The hedge can't start. {_why_unusable(below, conversions, 0)}")
            first = _Close(day_at(below.days, 0), state.last.level if state else level, underlying[0], spots[0])
            state = self._start(context, first, forwards[0])
        closes, figures = [state.last], [(forwards[0], 0.0)]
        for row, day in enumerate(below.days[1:].tolist(), start=1):
            if not usable[row]:
                if not strict:
                    raise Stop(day, _why_unusable(below, conversions, row))
                state.disrupted_days += 1
                self._note_disruption(context, day, _why_unusable(below, conversions, row), state.disrupted_days)
                continue
            hedged, interpolated, impact = state.forward.terms_on(day).value(underlying[row], spots[row], forwards[row])
            close = _Close(day, hedged, underlying[row], spots[row])
            if day >= state.forward.due and not context.is_opening:
                state.forward = self._strike(context, close, forwards[row], state.last)
            state.last, state.disrupted_days = close, 0
            closes.append(close)
            figures.append((interpolated, impact))
        state.level_below = below.levels[-1]
        return _track(context, closes, figures), state.save()

    def step(self, context: Context, below: Track, saved: Saved | None, level: float) -> Step:
        state = _State.model_validate(self.advance(context, below, saved, level)[1])
        conversions = self._conversions(context, below, None).values()
        spot, forward, home = (Rate.of(conversion, context.quotes.fx.decimals) for conversion in conversions)
        return Hedged(terms=state.forward.terms_on(day_at(below.days, -1)), spot=spot, forward=forward, home=home)

    def _conversions(self, context: Context, below: Track, max_age: int | None) -> dict[str, Conversion]:
        convert = context.quotes.fx.convert
        return {
            "spot": convert(context.currency, self.foreign_currency, below.days, max_age=max_age),
            "one-month forward": convert(context.currency, self.foreign_currency, below.days, "1M", max_age),
            "underlying's spot": convert(below.currency, context.currency, below.days, max_age=max_age),
        }

    def _start(self, context: Context, first: _Close, forward_rate: float) -> _State:
        eve = context.calendar.shift(context.market, first.day, -1)
        spot = context.quotes.fx.spot(context.currency, self.foreign_currency, eve, first.day)
        forward = self._strike(context, first, forward_rate, first._replace(spot=spot))
        return _State(last=first, forward=forward, level_below=0)

    def _strike(self, context: Context, close: _Close, rate: float, eve: _Close) -> _Forward:
        notional = self.ratio * eve.level / close.level * eve.spot
        return _Forward(close, rate, notional, next_day(self.roll, context, close.day), self.foreign_currency)

    def _note_disruption(self, context: Context, day: date, cause: str, in_a_row: int) -> None:
        findings = context.journal.findings
        findings.append(Finding(day, "disrupted", "", f"{day} is disrupted and has no level. {cause}"))
        if in_a_row == self.committee_after_days:
            message = f"{day} is disrupted day number {in_a_row} in a row, so the committee must decide what to do."
            findings.append(Finding(day, "long_disruption", "", message))


def _why_unusable(below: Track, conversions: dict[str, Conversion], row: int) -> str:
    for name, conversion in conversions.items():
        if np.isnan(conversion.rates[row]):
            return f"The {name} is missing. {conversion.why_missing(row)}"
    return "The underlying has no level of that day."


def _track(context: Context, closes: list[_Close], figures: list[tuple[float, float]]) -> Track:
    days = as_days(*(close.day for close in closes))
    levels, underlying, spot = np.array([close[1:] for close in closes]).T
    interpolated, impact = np.array(figures).T
    context.journal.note_figures(
        days, underlying=underlying, spot=spot, interpolated_forward=interpolated, hedge_impact=impact
    )
    return Track(days, levels, context.currency, np.ones(len(days), bool))
