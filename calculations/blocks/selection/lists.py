"""Selections that people make: in the definition itself, or as a dated component list."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calculations.blocks.fields import IndexCode, Name, Need, Rule, Weight, listed, percent
from calculations.blocks.selection.review import Picked, Reviewing, Selection
from calculations.market.market import Market
from calculations.problems import Stop, suggestion
from calculations.working import Decision


class Component(Rule):
    """One line of a fixed basket."""

    instrument: Name | None = None
    """An instrument's id in the price data."""
    index: IndexCode | None = None
    """Or the code of another index that is calculated here."""
    weight: Weight | None = None
    """Its weight, where the weighting is `given`."""

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if (self.instrument is None) == (self.index is None):
            raise ValueError("takes either instrument or index")
        return self

    @property
    def name(self) -> str:
        return self.instrument or self.index or ""

    def own_needs(self) -> Iterable[Need]:
        return [Need("index" if self.index else "prices", self.name)]


class FixedComponents(Selection):
    """Components that the definition itself names."""

    method: Literal["fixed"]
    components: Annotated[tuple[Component, ...], Field(min_length=1)]
    """The instruments or indices."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len({component.name for component in self.components}) < len(self.components):
            raise ValueError("names a component twice")
        total = sum(component.weight or 0 for component in self.components)
        if total and not math.isclose(total, 1, abs_tol=1e-9):
            raise ValueError(f"has weights that add up to {percent(round(total, 10))}, not 100%")
        return self

    def needs(self) -> set[Need]:
        # Every close asks, and the general search through hundreds of components' fields is slow.
        return {need for component in self.components for need in component.own_needs()}

    def sentences(self) -> list[str]:
        lines = (part.name + (f" ({percent(part.weight)})" if part.weight else "") for part in self.components)
        return [f"The components are {listed(lines)}."]

    def candidates(self, market: Market, first: date, last: date) -> Iterable[str]:
        return [component.name for component in self.components]

    def pick(self, reviewing: Reviewing) -> Picked:
        return Picked(reviewing.eligible({part.name: part.weight for part in self.components}))


class ComponentList(Selection):
    """A list in the components data. Each of its dates gives the whole list, adopted at that day's close."""

    method: Literal["list"]
    name: Name
    """The list's name in the components data."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("components", self.name)]

    def sentences(self) -> list[str]:
        return [f"The components are those of the list {self.name}. A new list is adopted at the close of its date."]

    def change_days(self, market: Market) -> Iterable[date]:
        return market.records.component_lists.get(self.name, {})

    def candidates(self, market: Market, first: date, last: date) -> Iterable[str]:
        lists = market.records.component_lists.get(self.name, {})
        since = max((day for day in lists if day <= first), default=first)
        return {row.instrument for day, rows in lists.items() if since <= day <= last for row in rows}

    def pick(self, reviewing: Reviewing) -> Picked:
        all_lists = reviewing.context.market.records.component_lists
        dated = max((day for day in all_lists.get(self.name, {}) if day <= reviewing.day), default=None)
        if dated is None:
            hint = suggestion(self.name, all_lists.keys() - {self.name})
            raise Stop(reviewing.day, f"The component list {self.name} has no date on or before {reviewing.day}.{hint}")
        given = reviewing.context.market.shared((self, dated), lambda: self._weights(dated, reviewing))
        names = reviewing.eligible(given)
        if names.keys() == reviewing.members:
            return Picked(names)
        rule, on_list = f"Component list of {dated}", given.keys()
        decisions = [
            Decision(name, True, rule, "On the list" if name in on_list else "It replaces a name on the list")
            for name in names
        ]
        decisions += [reviewing.decision_on_exited(name) for name in on_list - names.keys()]
        dropped = reviewing.members - on_list - names.keys()
        decisions += [Decision(name, False, rule, "No longer on the list") for name in dropped]
        return Picked(names, tuple(sorted(decisions)))

    def _weights(self, dated: date, reviewing: Reviewing) -> dict[str, float | None]:
        rows = reviewing.context.market.records.component_lists[self.name][dated]
        weights = [row.weight_pct for row in rows if row.weight_pct is not None]
        # Published weights are rounded, so their sum is let off by a little.
        if weights and (len(weights) < len(rows) or abs(sum(weights) - 100) > 0.5):
            cause = (
                f"gives weights for {len(weights)} of {len(rows)} names, which add up to {sum(weights):g}%, not 100%"
            )
            raise Stop(reviewing.day, f"The list {self.name} of {dated} {cause}.", rows[0].file, rows[0].line)
        return {row.instrument: row.weight_pct for row in rows}
