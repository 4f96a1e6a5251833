"""Screens, each of which takes names out of the universe and says why."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from calculations.blocks.fields import Attribute, Name, Need, Rule, listed, number
from calculations.blocks.selection.review import Reviewing, Selection
from calculations.market.market import Market
from calculations.market.universe import Snapshot
from calculations.working import Decision

MAX_SNAPSHOT_AGE_DAYS = 400
Values = Annotated[tuple[Name, ...], Field(min_length=1)]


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

    def matching(self, snapshot: Snapshot, names: Iterable[str]) -> list[str]:
        wanted = {value.casefold() for value in self.values}
        return [name for name in names if snapshot.text(name, self.attribute).casefold() in wanted]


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

    def _shown(self, reviewing: Reviewing, name: str) -> str:
        return f"{self.attribute} is {reviewing.snapshot.text(name, self.attribute) or 'empty'}"


class ValueScreen(_Screen):
    """Keeps the names whose attribute is one of some values, or none of them. Letter case makes no difference."""

    rule: Literal["one_of", "none_of"]
    values: Values
    """The values."""

    def _words(self) -> str:
        return f"{self.attribute} {'is' if self.rule == 'one_of' else 'is not'} {listed(self.values, 'or')}"

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        matching = set(Where(attribute=self.attribute, values=self.values).matching(reviewing.snapshot, names))
        return {name: self._shown(reviewing, name) for name in names if (name in matching) != (self.rule == "one_of")}


class FlagScreen(_Screen):
    """Keeps the names whose attribute is yes, or those where it is no."""

    rule: Literal["is_yes", "is_no"]
    if_empty: Literal["drop", "keep"] = "drop"
    """What happens to a name that has no value."""

    def _words(self) -> str:
        return f"{self.attribute} is {self.rule[3:]}{' or empty' if self.if_empty == 'keep' else ''}"

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        passing = {self.rule == "is_yes", None} if self.if_empty == "keep" else {self.rule == "is_yes"}
        flag = reviewing.snapshot.flag
        return {name: self._shown(reviewing, name) for name in names if flag(name, self.attribute) not in passing}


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

    def _passes(self, value: float | None) -> bool:
        if value is None:
            return self.if_empty == "keep"
        return (self.at_least is None or value >= self.at_least) and (self.at_most is None or value <= self.at_most)

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        failing = (name for name in names if not self._passes(reviewing.snapshot.number(name, self.attribute)))
        limits = self._limits
        return {name: f"{self._shown(reviewing, name)}, and must be {limits}" for name in failing}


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
        return {
            name: f"{self._shown(reviewing, name)}, number {place} from the {end}"
            for place, name in enumerate(ranking, start=1)
            if (place <= self.count) == (action == "drop")
        }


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

    def company_of(self, snapshot: Snapshot, name: str) -> str:
        return snapshot.text(name, self.company) or name

    def _failures(self, reviewing: Reviewing, names: Sequence[str]) -> dict[str, str]:
        ranking = reviewing.snapshot.ranked(names, self.attribute)
        if self.prefer_member:
            ranking.sort(key=lambda name: name not in reviewing.members)
        kept: dict[str, str] = {}
        lines = {name: kept.setdefault(self.company_of(reviewing.snapshot, name), name) for name in ranking}
        return {name: f"The company's line is {line}" for name, line in lines.items() if line != name}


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
        out = {name: reviewing.decision_on_exited(name) for name in snapshot.names if reviewing.has_exited(name)}
        names = [name for name in snapshot.names if name not in out]
        for name in reviewing.members.difference(snapshot.names):
            out[name] = Decision(name, False, "In the universe", "It is not in this review's snapshot")
        for screen in self.screens:
            failures = screen.failures(reviewing, names)
            out |= {name: Decision(name, False, screen.name, reason) for name, reason in failures.items()}
            names = [name for name in names if name not in failures]
        return names, out
