"""What a calculation gives back: levels, and how each came about."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from calculations.arrays import Days, Floats, as_days, row_until
from calculations.blocks.block import Saved
from calculations.definitions.schema import Methodology, Version
from calculations.market.market import IndexLevels
from calculations.problems import Stop
from calculations.rounding import published_level
from calculations.working import Adoption, AppliedEvent, Composition, Finding, Input, Journal, Review

_LONGEST_CARRY_DAYS = 14


@dataclass(frozen=True)
class Stretch:
    """The levels that one version made in one go. Its journal also covers any warm-up before the start."""

    version: Version
    days: Days
    levels: Floats
    journal: Journal

    def levels_of(self, code: str, rows: slice = slice(None)) -> Iterator["Level"]:
        decimals, days = self.version.rulebook.indices[code].decimals, self.days[rows]
        columns = {name: _on(days, *figure) for name, figure in self.journal.figures.items()}
        for row, (day, level) in enumerate(zip(days.tolist(), self.levels[rows].tolist(), strict=True)):
            figures = {name: column[row] for name, column in columns.items() if math.isfinite(column[row])}
            yield Level(day, published_level(level, decimals), level, self.version.number, figures, self.journal)


@dataclass(frozen=True)
class Level:
    """One day's level, and its working."""

    day: date
    published: Decimal
    unrounded: float
    version: int
    figures: dict[str, float]
    _journal: Journal

    def inputs(self, carried_only: bool = False) -> list[Input]:
        return self._journal.inputs_on(self.day, carried_only)

    @property
    def events(self) -> list[AppliedEvent]:
        return self._journal.events.get(self.day, [])

    @property
    def adoption(self) -> Adoption | None:
        return self._journal.adoptions.get(self.day)

    def composition(self) -> Composition:
        """What the base held into this close, so before any rebalance."""
        holding = self._journal.holding_on(self.day)
        assert holding is not None
        return holding.composition()


@dataclass(frozen=True)
class Calculation:
    code: str
    methodology: Methodology
    stretches: tuple[Stretch, ...]
    # What to resume from, as JSON. None if the index has not started.
    state: Saved | None
    stop: Stop | None

    @cached_property
    def days(self) -> Days:
        return np.concatenate([as_days(), *(stretch.days for stretch in self.stretches)])

    @cached_property
    def unrounded(self) -> Floats:
        return np.concatenate([np.empty(0), *(stretch.levels for stretch in self.stretches)])

    @property
    def as_of(self) -> date | None:
        """The last calculation day that was reached. It has no level if it was disrupted."""
        return date.fromisoformat(self.state["day"]) if self.state else None

    def levels(self) -> Iterator[Level]:
        for stretch in self.stretches:
            yield from stretch.levels_of(self.code)

    @property
    def last_level(self) -> Level:
        last = next(stretch for stretch in reversed(self.stretches) if len(stretch.days))
        return next(last.levels_of(self.code, slice(-1, None)))

    @property
    def findings(self) -> list[Finding]:
        return sorted(finding for stretch in self.stretches for finding in stretch.journal.findings)

    @property
    def dead_prices(self) -> list[Finding]:
        """A series that simply stops is carried without end. This names each once, with its last day."""
        carries = {
            name: (dated, day)
            for stretch in self.stretches
            for name, (dated, day) in stretch.journal.last_carries(_LONGEST_CARRY_DAYS).items()
            if row_until(stretch.days, day) >= 0
        }
        return [
            Finding(day, "carried", name, f"{name} is still valued at its close of {dated} on {day}.")
            for name, (dated, day) in sorted(carries.items())
        ]

    @property
    def reviews(self) -> list[Review]:
        return [review for stretch in self.stretches for review in stretch.journal.reviews]

    def as_underlying(self) -> IndexLevels:
        rules = self.methodology.all_rules(self.code)[0]
        return IndexLevels(rules.name, rules.currency, self.days, self.unrounded, self.as_of)


def _on(wanted: Days, days: Days, values: Floats) -> list[float]:
    return list(np.where(np.isin(wanted, days), np.append(values, np.nan)[days.searchsorted(wanted)], np.nan).tolist())
