"""How much of each selected name a basket takes."""

from abc import abstractmethod
from collections.abc import Iterable
from itertools import compress
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from calculations.arrays import Floats
from calculations.blocks.fields import Attribute, Need, Rule, Weight, counted, percent
from calculations.blocks.selection.groups import Grouping
from calculations.blocks.selection.review import Picked, Reviewing, adjusted_closes
from calculations.problems import Stop

_SLACK = 1e-12


class GroupCap(Grouping):
    """The most that one group may weigh."""

    cap: Weight
    """That weight."""


class _Proportional(Rule):
    cap: Weight | None = None
    """The most that one name may weigh. What is over goes to the others, in proportion."""
    group_cap: GroupCap | None = None
    """The same for groups of names, such as countries."""

    @abstractmethod
    def _words(self) -> str: ...

    @abstractmethod
    def _sizes(self, reviewing: Reviewing, picked: Picked, names: list[str]) -> Floats: ...

    def sentence(self) -> str:
        caps = f" No name weighs more than {percent(self.cap)}." if self.cap else ""
        if self.group_cap:
            caps += f" The cap on {self.group_cap.group_words()} is {percent(self.group_cap.cap)}."
        return f"The components are weighted {self._words()}.{caps}"

    def weights(self, reviewing: Reviewing, picked: Picked) -> dict[str, float]:
        names = sorted(picked.names)
        sizes = self._sizes(reviewing, picked, names)
        if not sizes.any():
            raise Stop(reviewing.day, f"Every name selected on {reviewing.day} would have a weight of zero.")
        names, sizes = list(compress(names, sizes.tolist())), sizes[sizes > 0]
        weights = self._capped(reviewing, names, sizes) if self.cap or self.group_cap else sizes / sizes.sum()
        return dict(zip(names, weights.tolist(), strict=True))

    def _capped(self, reviewing: Reviewing, names: list[str], sizes: Floats) -> Floats:
        cap, group_cap = self.cap or 1.0, self.group_cap.cap if self.group_cap else 1.0
        labels = (
            list(self.group_cap.groups_of(reviewing.snapshot, names).values()) if self.group_cap else [""] * len(names)
        )
        titles, groups, counts = np.unique(labels, return_inverse=True, return_counts=True)
        room = np.minimum(counts * cap, group_cap)
        if room.sum() < 1 - _SLACK:
            sum_in_words = f"{counted(len(names), 'name')} × {percent(cap)}"
            if self.group_cap:
                sum_in_words = " + ".join(
                    f"{percent(round(most, 10))} for {title}" for title, most in zip(titles, room.tolist(), strict=True)
                )
            total = percent(round(float(room.sum()), 10))
            raise Stop(
                reviewing.day, f"The caps can't be met on {reviewing.day}: {sum_in_words} = {total}, short of 100%."
            )
        weights, full = np.zeros(len(names)), np.zeros(len(titles), bool)
        while True:
            free = ~full[groups]
            weights[free] = _share_out(sizes[free], 1 - group_cap * int(full.sum()), cap)
            over = np.flatnonzero(~full & (np.bincount(groups, weights) > group_cap + _SLACK))
            if not len(over):
                return weights
            for group in over:
                weights[groups == group] = _share_out(sizes[groups == group], group_cap, cap)
            full[over] = True


def _share_out(sizes: Floats, total: float, cap: float) -> Floats:
    weights, capped = np.full(len(sizes), cap), np.zeros(len(sizes), bool)
    while not capped.all():
        weights[~capped] = sizes[~capped] * (total - cap * capped.sum()) / sizes[~capped].sum()
        if not (over := weights > cap).any():
            break
        weights[over] = cap
        capped |= over
    return weights


class EqualWeights(_Proportional):
    """Each name has the same weight."""

    method: Literal["equal"]

    def _words(self) -> str:
        return "equally"

    def _sizes(self, reviewing: Reviewing, picked: Picked, names: list[str]) -> Floats:
        return np.ones(len(names))


class GivenWeights(_Proportional):
    """The weights that come with the selection. Where a name has exited, the others are scaled up."""

    method: Literal["given"]

    def _words(self) -> str:
        return "as given, with the others scaled up where one has exited"

    def _sizes(self, reviewing: Reviewing, picked: Picked, names: list[str]) -> Floats:
        for name in (name for name in names if picked.names[name] is None):
            raise Stop(reviewing.day, f"{name} has no weight on {reviewing.day}, and the index uses given weights.")
        return np.array([picked.names[name] for name in names])


class AttributeWeights(_Proportional):
    """In proportion to a column of the universe, such as free-float market capitalisation."""

    method: Literal["attribute"]
    attribute: Attribute
    """That column. For capitalisation, it must be in one currency for all names."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.attribute)]

    def _words(self) -> str:
        return f"by {self.attribute}"

    def _sizes(self, reviewing: Reviewing, picked: Picked, names: list[str]) -> Floats:
        sizes = reviewing.snapshot.numbers(names, self.attribute)
        for place in np.flatnonzero(sizes < 0):
            raise reviewing.snapshot.refusal(names[place], f"has a negative {self.attribute}, which can't be a weight.")
        return sizes


class InverseVolatilityWeights(_Proportional):
    """In inverse proportion to the standard deviation of daily log returns, in each name's own currency."""

    method: Literal["inverse_volatility"]
    returns: Annotated[int, Field(ge=2, le=1000)]
    """The number of daily returns, up to the review."""

    def _words(self) -> str:
        return f"by the inverse of their volatility over {self.returns} daily returns"

    def _sizes(self, reviewing: Reviewing, picked: Picked, names: list[str]) -> Floats:
        days = reviewing.last_days(self.returns + 1)
        closes = adjusted_closes(reviewing.history(names, days))
        with np.errstate(divide="ignore", invalid="ignore"):
            volatilities: Floats = np.log(closes[1:] / closes[:-1]).std(axis=0)
        for place in np.flatnonzero(~(volatilities > _SLACK)):
            cause = f"has no close on or before {days[0]}" if np.isnan(closes[0, place]) else "has not moved"
            raise Stop(reviewing.day, f"{names[place]} {cause}, so it has no volatility on {reviewing.day}.")
        return 1 / volatilities


class PriceWeights(Rule):
    """One share of each name, also after a split. It needs the divisor formula."""

    method: Literal["price"]

    def sentence(self) -> str:
        return (
            "The basket holds one share of each component, whatever events there are, and the divisor keeps the level."
        )

    def weights(self, reviewing: Reviewing, picked: Picked) -> dict[str, float]:
        return dict.fromkeys(picked.names, 1.0)


Weighting = Annotated[
    EqualWeights | GivenWeights | AttributeWeights | InverseVolatilityWeights | PriceWeights,
    Field(discriminator="method"),
]
