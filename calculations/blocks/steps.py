"""What is left of an overlay's rule once a day has opened: its level, given the level below and the FX rates."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from calculations.arrays import day_at
from calculations.market.fixings import Conversion, major_currency
from calculations.problems import Stop
from calculations.rounding import round_quotes


class Fixed(BaseModel):
    """Something that is settled for the whole day."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Leg(NamedTuple):
    series: str
    fixing: float
    inverted: bool


class Rate(Fixed):
    """An FX rate at the open, and the series that the closing rules make it from."""

    opening: float
    legs: tuple[Leg, ...]
    decimals: int | None

    @classmethod
    def of(cls, conversion: Conversion, decimals: int | None) -> Self:
        """As of the conversion's last day."""
        if np.isnan(conversion.rates[-1]):
            raise Stop(day_at(conversion.days, -1), conversion.why_missing(-1))
        legs, currency = [], major_currency(conversion.source)
        for fixings in conversion.legs(-1):
            base, counter = fixings.series[:3], fixings.series[3:6]
            legs.append(Leg(fixings.series, float(fixings.values[-1]), inverted=base != currency))
            currency = counter if base == currency else base
        return cls(opening=float(conversion.rates[-1]), legs=tuple(legs), decimals=decimals)

    def at(self, fx: Mapping[str, float]) -> float:
        rate = self.opening
        for series, fixing, inverted in self.legs:
            if (quote := fx.get(series)) is not None:
                quote = quote if self.decimals is None else round_quotes(np.array(quote), self.decimals).item()
                rate *= (fixing / quote if quote else np.nan) if inverted else quote / fixing
        return rate


class Line(Fixed):
    """A level that is a straight line in the one below: exposure is its slope, and accruals are in its height."""

    kind: Literal["line"] = "line"
    below: float
    level: float
    slope: float
    # Where the result is converted into another currency.
    rate: Rate | None = None

    @property
    def rates(self) -> list[Rate]:
        return [self.rate] if self.rate else []

    def at(self, below: float, fx: Mapping[str, float]) -> float:
        level = self.level + self.slope * (below - self.below)
        return level * self.rate.at(fx) / self.rate.opening if self.rate else level


class HedgeTerms(NamedTuple):
    """The open hedge on one day. `level` and `underlying` are those of the close at which it was struck."""

    level: float
    underlying: float
    rate: float
    notional: float
    part_left: float

    def value(self, underlying: float, spot: float, forward: float) -> tuple[float, float, float]:
        """The hedged level, the interpolated forward and the hedge's impact."""
        interpolated = spot + (forward - spot) * self.part_left
        impact = self.notional * (1 / self.rate - 1 / interpolated)
        return self.level * (underlying / self.underlying + impact), interpolated, impact


class Hedged(Fixed):
    kind: Literal["hedged"] = "hedged"
    terms: HedgeTerms
    spot: Rate
    forward: Rate
    home: Rate

    @property
    def rates(self) -> list[Rate]:
        return [self.spot, self.forward, self.home]

    def at(self, below: float, fx: Mapping[str, float]) -> float:
        return self.terms.value(below * self.home.at(fx), self.spot.at(fx), self.forward.at(fx))[0]


Step = Line | Hedged
