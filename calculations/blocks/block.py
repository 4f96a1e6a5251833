"""What the blocks of an index have in common.

An index is a base, which makes a level out of prices, and overlays, each of which makes a level out of the one below.
A block is advanced over some days. The first of them is the anchor: the day on which the block starts, or the one
that its saved state is of.
"""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from calculations.arrays import Days, Flags, Floats, day_at
from calculations.blocks.calendar import Calendar
from calculations.blocks.fields import Rule
from calculations.blocks.steps import Line, Step
from calculations.market.market import Market
from calculations.market.quotes import Quotes
from calculations.problems import Stop
from calculations.working import Journal

Saved = dict[str, Any]


class BlockState(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @classmethod
    def restore(cls, saved: Saved | None) -> Self | None:
        return None if saved is None else cls.model_validate(saved)

    def save(self) -> Saved:
        return self.model_dump(mode="json", exclude_defaults=True)


@dataclass(frozen=True)
class Context:
    market: Market
    quotes: Quotes
    calendar: Calendar
    currency: str
    suspect_move: float
    journal: Journal
    # Days at whose close an amendment has a basket reviewed, whatever its schedule.
    ordered_rebalances: tuple[date, ...] = ()
    # Whether the one day after the anchor has only opened, so that its own data and its close are still to come.
    is_opening: bool = False


@dataclass(frozen=True)
class Track:
    """A block's levels, from the anchor on."""

    days: Days
    levels: Floats
    currency: str
    # False on a day whose level rests on an underlying that has no value of its own that day.
    fresh: Flags
    # The levels on which volatility is measured, where those are not `levels`.
    risk_levels: Floats | None = None

    @property
    def returns(self) -> Floats:
        return self.levels[1:] / self.levels[:-1] - 1

    def day_counts(self, year_days: int) -> Floats:
        fractions: Floats = np.diff(self.days).astype(float) / year_days
        return fractions

    def since(self, row: int) -> "Track":
        risk_levels = None if self.risk_levels is None else self.risk_levels[row:]
        return Track(self.days[row:], self.levels[row:], self.currency, self.fresh[row:], risk_levels)

    def with_levels(self, levels: Floats) -> "Track":
        return replace(self, levels=levels, risk_levels=None)

    def require_positive(self, title: str) -> None:
        for row in np.flatnonzero(~(np.isfinite(self.levels) & (self.levels > 0)))[:1]:
            day = day_at(self.days, row)
            raise Stop(
                day, f"The {title.lower()} takes the level to {self.levels[row]:g} on {day}, which ends the index."
            )


def chained(level: float, growth: Floats) -> Floats:
    """Multiplies strictly from left to right, so that a resumed run has the same bits as an unbroken one."""
    return np.cumprod(np.concatenate([[level], growth]))


class Block(Rule):
    title: ClassVar[str]

    @abstractmethod
    def sentences(self) -> list[str]:
        """The block's rule in words."""

    def formulas(self) -> list[str]:
        return []


class Base(Block):
    @abstractmethod
    def instruments(self, market: Market, first: date, last: date) -> Iterable[str]:
        """The instruments and indices that it may take on between those days."""

    @abstractmethod
    def advance(self, context: Context, days: Days, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        """Without a saved state, it starts at `level`."""


class Overlay(Block):
    @property
    def history_days(self) -> int:
        """How many calculation days before its start the block below must begin."""
        return 0

    @abstractmethod
    def advance(self, context: Context, below: Track, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        """Without a saved state, it starts at `level`, `history_days` into the track below."""

    def step(self, context: Context, below: Track, saved: Saved | None, level: float) -> Step:
        """How the level of a day that has just opened follows from the one below.

        This reads a straight line off `advance` itself. An overlay that is not one must say what it is.
        """
        doubled = below.with_levels(below.levels * [1, 2])
        low, high = (float(self.advance(context, track, saved, level)[0].levels[-1]) for track in (below, doubled))
        return Line(below=below.levels[-1], level=low, slope=(high - low) / below.levels[-1])
