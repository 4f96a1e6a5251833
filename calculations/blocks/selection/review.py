"""What a selection is given and gives back."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from calculations.arrays import Days, Floats, as_days
from calculations.blocks.block import Context
from calculations.blocks.fields import Rule
from calculations.market.events import Event
from calculations.market.market import Market
from calculations.market.pricing import Pricing
from calculations.market.universe import Snapshot
from calculations.working import Decision

T = TypeVar("T")
_Weight = TypeVar("_Weight", bound=float | None)


@dataclass(frozen=True)
class Reviewing:
    """The circumstances of one review. A member is a selected component that has not exited."""

    context: Context
    day: date
    members: frozenset[str]
    snapshot_max_age_days: int

    @cached_property
    def snapshot(self) -> Snapshot:
        return self.context.market.records.universe.snapshot(self.day, self.snapshot_max_age_days, self.members)

    def shared(self, rules: Hashable, decide: Callable[[], T]) -> T:
        """Decides once for all the indices that have those rules and these circumstances, such as variants."""
        return self.context.market.shared((rules, self.day, self.members, self.snapshot_max_age_days), decide)

    def exited(self, names: Iterable[str]) -> set[str]:
        return self.context.market.records.exited(names, self.day)

    def decision_on_exited(self, name: str) -> Decision:
        if self.context.market.records.is_taken_out(name, self.day):
            return Decision(name, False, "Extraordinary adjustment", "It was taken out of this index")
        return Decision(name, False, "Not exited", "It has exited")

    def eligible(self, weights: Mapping[str, float | None]) -> dict[str, float | None]:
        """Names that people have chosen, with successors for those that were replaced, and without the exited."""
        for replacement in self.context.market.records.replacements(date.min, self.day):
            weights = handed_on(weights, replacement)
        exited = self.exited(weights)
        return {name: weight for name, weight in weights.items() if name not in exited} if exited else dict(weights)

    def last_days(self, count: int) -> Days:
        """That many calculation days, ending with the review's."""
        before = self.context.calendar.days_before(self.context.market, self.day, count - 1)
        return np.concatenate([before, as_days(self.day)])

    def history(self, names: Iterable[str], days: Days, currency: str = "") -> Pricing:
        return Pricing(self.context.quotes, days, names, currency or self.context.currency, as_traded=True)


def handed_on(weights: Mapping[str, _Weight], replacement: Event) -> dict[str, _Weight]:
    """The weights, with that of the replaced name added to its successor's."""
    after = dict(weights)
    if replacement.instrument in after:
        weight = after.pop(replacement.instrument)
        own = after.get(replacement.other)
        after[replacement.other] = cast(_Weight, weight + own if weight is not None and own is not None else weight)
    return after


def adjusted_closes(history: Pricing) -> Floats:
    """The closes in their own currencies, with the price effect of every event but a regular dividend taken out."""
    history.require(np.where(np.isnat(history.dated), 0.0, history.closes), 0, np.arange(len(history.names)))
    return history.closes * np.cumprod(history.event_effects("dividend"), axis=0)


@dataclass(frozen=True)
class Picked:
    """The names, each with the weight that the selection gives it, if any."""

    names: Mapping[str, float | None]
    decisions: tuple[Decision, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)
    # Why nothing could be picked, where the rules say that the basket then keeps its shares.
    failure: str = ""


class Selection(Rule):
    @abstractmethod
    def sentences(self) -> list[str]: ...

    @abstractmethod
    def candidates(self, market: Market, first: date, last: date) -> Iterable[str]:
        """Every name that a review between those days might pick."""

    @abstractmethod
    def pick(self, reviewing: Reviewing) -> Picked: ...

    def change_days(self, market: Market) -> Iterable[date]:
        """Days at whose close the selection changes by itself, whatever the schedule."""
        return ()
