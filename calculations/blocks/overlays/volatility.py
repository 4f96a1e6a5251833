"""Exposure to an underlying that falls as its realised volatility rises."""

from typing import Annotated, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from calculations.arrays import Floats, day_at
from calculations.blocks.block import BlockState, Context, Overlay, Saved, Track, chained
from calculations.blocks.fields import Multiple, Proportion, Weight, counted, listed, percent
from calculations.blocks.overlays.legs import Interest, YearDays, day_count_formula
from calculations.problems import Stop

_LONGEST_WINDOW, _LONGEST_DELAY = 260, 5
# Enough for any windows that an amendment could bring in.
_RETURNS_KEPT = _LONGEST_WINDOW + 2 * _LONGEST_DELAY


class _State(BlockState):
    level: float
    log_returns: list[float]


class VolatilityControl(Overlay):
    """Sets each day's exposure to the target volatility over the realised one."""

    title = "Volatility control"
    block: Literal["volatility_control"]
    target: Weight
    """The volatility that is aimed at, a year."""
    max_exposure: Multiple = 1.0
    """The highest exposure. A volatility of zero gives this."""
    windows: Annotated[tuple[Annotated[int, Field(ge=2, le=_LONGEST_WINDOW)], ...], Field(min_length=1)]
    """Numbers of daily returns. The highest of their volatilities counts."""
    days_per_year: Annotated[int, Field(ge=1, le=366)] = 252
    """The number of returns that makes a year."""
    divide_by: Literal["n", "n-1"] = "n"
    """What the sum of a window's n squared returns is divided by."""
    skip_returns: Annotated[int, Field(ge=0, le=_LONGEST_DELAY)] = 0
    """How many of the newest returns a day's volatility leaves out."""
    lag: Annotated[int, Field(ge=0, le=_LONGEST_DELAY)] = 1
    """The exposure that is set at a close uses the volatility of this many calculation days before."""
    financing: Interest | None = None
    """The rate that the exposure pays."""
    cash: Interest | None = None
    """The rate that the rest earns, or pays where exposure is above 100%."""
    fee: Proportion = 0.0
    """A running fee, a year."""
    year_days: YearDays = 360
    """The days in a year, for interest and the fee."""

    @property
    def history_days(self) -> int:
        return max(self.windows) + self.skip_returns + self.lag

    def sentences(self) -> list[str]:
        measure = "the highest over" if len(self.windows) > 1 else "measured over"
        skipped = f", leaving out the newest {counted(self.skip_returns, 'return')}" if self.skip_returns else ""
        lag = f"{counted(self.lag, 'calculation day')} before" if self.lag else "that day"
        sentences = [
            f"At each close, exposure is set to the target of {percent(self.target)} divided by the underlying's "
            f"volatility of {lag}, and is at most {percent(self.max_exposure)}.",
            f"Volatility is {measure} {listed(self.windows)} daily returns{skipped}.",
        ]
        sentences += [f"The exposure is financed at {self.financing.words()}."] if self.financing else []
        sentences += [f"What is not exposed earns {self.cash.words()}."] if self.cash else []
        return sentences + ([f"A fee of {percent(self.fee)} a year is taken daily."] if self.fee else [])

    def formulas(self) -> list[str]:
        divisor = "n" if self.divide_by == "n" else "(n−1)"
        first = self.skip_returns
        last = {0: "n−1", 1: "n"}.get(first, f"n+{first - 1}")
        terms = "U(t)/U(t−1) − 1" + (" − financing(t−1) × DCF" if self.financing else "")
        rest = " + (1 − exposure(t−1)) × cash(t−1) × DCF" if self.cash else ""
        rest += f" − {percent(self.fee)} × DCF" if self.fee else ""
        volatility = f"volatility(t−{self.lag})" if self.lag else "volatility(t)"
        return [
            f"volatility(t) = √({self.days_per_year}/{divisor} × Σ ln(U(t−i)/U(t−i−1))²), for i from {first} to {last}",
            f"exposure(t) = min({percent(self.max_exposure)}, {percent(self.target)} / {volatility})",
            f"I(t) = I(t−1) × (1 + exposure(t−1) × ({terms}){rest})",
            day_count_formula(self.year_days),
        ]

    def advance(self, context: Context, below: Track, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        state = _State.restore(saved)
        measured = below.levels if below.risk_levels is None else below.risk_levels
        log_returns = np.concatenate([state.log_returns if state else [], np.log(measured[1:] / measured[:-1])])
        track = below if state else below.since(min(self.history_days, len(below.days) - 1))
        if (history := len(log_returns) - len(track.days) + 1) < self.history_days:
            day = day_at(track.days, min(1, len(track.days) - 1))
            raise Stop(
                day, f"The volatility control needs {self.history_days} returns before {day}, and has {history}."
            )
        volatility = self._volatility(log_returns, len(track.days) + self.lag)
        with np.errstate(divide="ignore"):
            exposure = np.minimum(self.max_exposure, self.target / volatility[: len(track.days)])
        held, day_counts = exposure[:-1], track.day_counts(self.year_days)
        growth = 1 + held * track.returns - self.fee * day_counts
        if self.financing:
            growth -= held * self.financing.yearly(context, track) * day_counts
        if self.cash:
            growth += (1 - held) * self.cash.yearly(context, track) * day_counts
        levels = chained(state.level if state else level, growth)
        journal = context.journal
        journal.note_figures(track.days, underlying=track.levels, volatility=volatility[self.lag :], exposure=exposure)
        journal.note_figures(track.days[1:], exposure_applied=held)
        state = _State(level=levels[-1], log_returns=log_returns[-_RETURNS_KEPT:].tolist())
        return track.with_levels(levels), state.save()

    def _volatility(self, log_returns: Floats, count: int) -> Floats:
        """The volatility on each of the last `count` days."""
        squares = log_returns[: len(log_returns) - self.skip_returns] ** 2
        variances = [
            # The copy makes each row's sum independent of how many rows there are.
            sliding_window_view(squares, window)[-count:].copy().sum(axis=1)
            * (self.days_per_year / (window if self.divide_by == "n" else window - 1))
            for window in self.windows
        ]
        volatility: Floats = np.sqrt(np.max(variances, axis=0))
        return volatility
