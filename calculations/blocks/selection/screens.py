"""Screens, each of which takes names out of the universe and says why."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import compress
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from calculations.arrays import Flags
from calculations.blocks.fields import Attribute, Name, Need, Rule, Values, listed, number
from calculations.blocks.selection.review import Reviewing, Selection
from calculations.market.market import Market
from calculations.market.universe import Snapshot
from calculations.working import Decision

MAX_SNAPSHOT_AGE_DAYS = 400


class Where(Rule):
    """The names whose attribute has one of some values. Letter case makes no difference."""

    attribute: Attribute
    """A column of the universe."""
    values: Values
    """The values."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.attribute)]

    def words(self) -> str:
        return f"{self.attribute} is {listed(self.values, 'or')}"

    def matching(self, snapshot: Snapshot, names: Sequence[str]) -> list[str]:
        return list(compress(names, _are_among(snapshot.texts(names, self.attribute), self.values)))


def _are_among(texts: Iterable[str], values: Iterable[str]) -> Flags:
    return np.fromiter(map({value.casefold() for value in values}.__contains__, map(str.casefold, texts)), bool)


class _Screen(Rule):
    # Whether it judges a name by its own row alone, and not against the others.
    absolute: ClassVar[bool] = True

    name: Name
    """What the screen is called where a review is explained."""
    attribute: Attribute
    """The column of the universe that it looks at."""
    only_where: Where | None = None
    """The names to which it applies. All others pass."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.attribute)]

    @abstractmethod
    def _words(self) -> str: ...

    @abstractmethod
    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]: ...

    def sentence(self) -> str:
        return f"{self.name}: {self._words()}{f', where {self.only_where.words()}' if self.only_where else ''}."

    def failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        """Those of the names that it takes out, each with the reason."""
        return self._failures(
            reviewing, self.only_where.matching(reviewing.snapshot, names) if self.only_where else names
        )

    def _shown(self, snapshot: Snapshot, names: Iterable[str], remark: str = "") -> dict[str, str]:
        """Each of the names, with its value as the reason."""
        names = list(names)
        texts = snapshot.texts(names, self.attribute)
        return {name: f"{self.attribute} is {text or 'empty'}{remark}" for name, text in zip(names, texts, strict=True)}


class ValueScreen(_Screen):
    """Keeps the names whose attribute is one of some values, or none of them. Letter case makes no difference."""

    rule: Literal["one_of", "none_of"]
    values: Values
    """The values."""

    def _words(self) -> str:
        return f"{self.attribute} {'is' if self.rule == 'one_of' else 'is not'} {listed(self.values, 'or')}"

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        are_among = _are_among(reviewing.snapshot.texts(names, self.attribute), self.values)
        return self._shown(reviewing.snapshot, compress(names, are_among != (self.rule == "one_of")))


class FlagScreen(_Screen):
    """Keeps the names whose attribute is yes, or those where it is no."""

    rule: Literal["is_yes", "is_no"]
    if_empty: Literal["drop", "keep"] = "drop"
    """What happens to a name that has no value."""

    def _words(self) -> str:
        return f"{self.attribute} is {self.rule[3:]}{' or empty' if self.if_empty == 'keep' else ''}"

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        passing = {self.rule == "is_yes", None} if self.if_empty == "keep" else {self.rule == "is_yes"}
        flags = reviewing.snapshot.flags(names, self.attribute)
        return self._shown(reviewing.snapshot, compress(names, [flag not in passing for flag in flags]))


class RangeScreen(_Screen):
    """Keeps the names whose attribute lies within limits."""

    rule: Literal["range"]
    at_least: float | None = None
    """The lowest value that passes."""
    at_most: float | None = None
    """The highest value that passes."""
    if_empty: Literal["drop", "keep"] = "drop"
    """What happens to a name that has no value."""

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("needs at_least, at_most or both")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise ValueError("has at_least above at_most, so nothing could pass")
        return self

    @property
    def _limits(self) -> str:
        limits = {"at least": self.at_least, "at most": self.at_most}
        return listed(f"{words} {number(limit)}" for words, limit in limits.items() if limit is not None)

    def _words(self) -> str:
        return f"{self.attribute} is {self._limits}{' or empty' if self.if_empty == 'keep' else ''}"

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        values = reviewing.snapshot.numbers(names, self.attribute, required=False)
        fails = np.isnan(values) & (self.if_empty == "drop")
        if self.at_least is not None:
            fails |= values < self.at_least
        if self.at_most is not None:
            fails |= values > self.at_most
        return self._shown(reviewing.snapshot, compress(names, fails), f", and must be {self._limits}")


class RankScreen(_Screen):
    """Keeps or drops a number of names at one end of a ranking."""

    absolute = False
    rule: Literal["keep_highest", "keep_lowest", "drop_highest", "drop_lowest"]
    count: Annotated[int, Field(ge=1)]
    """How many."""

    def _words(self) -> str:
        action, end = self.rule.split("_")
        return (
            f"the {self.count:,} names with the {end} {self.attribute} are {'kept' if action == 'keep' else 'dropped'}"
        )

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        action, end = self.rule.split("_")
        ranking = reviewing.snapshot.ranked(names, self.attribute, lowest_first=end == "lowest")
        failing, first = (ranking[: self.count], 1) if action == "drop" else (ranking[self.count :], self.count + 1)
        reasons = self._shown(reviewing.snapshot, failing).items()
        return {name: f"{reason}, number {place} from the {end}" for place, (name, reason) in enumerate(reasons, first)}


class OneLinePerCompany(_Screen):
    """Keeps one line of each company: the member's, else the one with the highest attribute."""

    absolute = False
    rule: Literal["one_per_company"]
    company: Attribute = "company"
    """The column that names a line's company."""
    prefer_member: bool = True
    """Whether a member's line stays, even if another has the higher attribute."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.attribute), Need("universe", self.company)]

    def _words(self) -> str:
        member = "its line in the index, else " if self.prefer_member else ""
        return f"each company keeps {member}the line with the highest {self.attribute}"

    def companies(self, snapshot: Snapshot, names: Sequence[str]) -> dict[str, str]:
        return {name: text or name for name, text in zip(names, snapshot.texts(names, self.company), strict=True)}

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        ranking = reviewing.snapshot.ranked(names, self.attribute)
        if self.prefer_member:
            ranking.sort(key=lambda name: name not in reviewing.members)
        kept: dict[str, str] = {}
        return {
            name: f"The company's line is {kept[company]}"
            for name, company in self.companies(reviewing.snapshot, ranking).items()
            if kept.setdefault(company, name) != name
        }


Screen = Annotated[ValueScreen | FlagScreen | RangeScreen | RankScreen | OneLinePerCompany, Field(discriminator="rule")]


class ScreenedSelection(Selection):
    """A selection from the universe's snapshot of the review day."""

    screens: tuple[Screen, ...] = ()
    """The screens, in the order in which they apply. Names that have exited are out before the first."""

    @model_validator(mode="after")
    def _names_screens_once(self) -> Self:
        if len({screen.name for screen in self.screens}) < len(self.screens):
            raise ValueError("has two screens of one name")
        return self

    def candidates(self, market: Market, first: date, last: date) -> Iterable[str]:
        return market.records.universe.instruments(first - timedelta(days=MAX_SNAPSHOT_AGE_DAYS), last)

    def screening_sentences(self) -> list[str]:
        return [f"Screen {place}. {screen.sentence()}" for place, screen in enumerate(self.screens, start=1)]

    def screen(self, reviewing: Reviewing) -> tuple[list[str], dict[str, Decision]]:
        """The names that pass, and the decision on each of the others."""
        snapshot = reviewing.snapshot
        out = {name: reviewing.decision_on_exited(name) for name in reviewing.exited(snapshot.names)}
        names = [name for name in snapshot.names if name not in out]
        for name in reviewing.members.difference(snapshot.names):
            out[name] = Decision(name, False, "In the universe", "It is not in this review's snapshot")
        for screen in self.screens:
            failures = screen.failures(reviewing, names)
            out |= {name: Decision(name, False, screen.name, reason) for name, reason in failures.items()}
            names = [name for name in names if name not in failures]
        return names, out
