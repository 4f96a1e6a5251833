"""Groups of names, such as regions, and a limit on the names of each."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from calculations.blocks.fields import Attribute, Name, Need, Rule, Values
from calculations.market.universe import Snapshot


class Group(Rule):
    """Several values of an attribute that count as one group."""

    name: Name
    """What the group is called."""
    values: Values
    """The values that belong to it."""


class Grouping(Rule):
    attribute: Attribute
    """The column of the universe that decides a name's group."""
    groups: tuple[Group, ...] = ()
    """Groups of several values, such as regions of countries. Any other value is a group by itself."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.attribute)]

    def group_words(self) -> str:
        named = "; ".join(f"{group.name}: {', '.join(group.values)}" for group in self.groups)
        return f"each group by {self.attribute}" + (f" ({named})" if named else "")

    def groups_of(self, snapshot: Snapshot, names: Sequence[str]) -> dict[str, str]:
        named = {value.casefold(): group.name for group in self.groups for value in group.values}
        values = snapshot.texts(names, self.attribute)
        if "" in values:
            cause = f"has no {self.attribute}, so the review can't tell its group."
            raise snapshot.refusal(names[values.index("")], cause)
        groups = {value: named.get(value.casefold(), value.upper()) for value in set(values)}
        return dict(zip(names, map(groups.__getitem__, values), strict=True))


class GroupLimit(Grouping):
    """The most names that one group may have."""

    at_most: Annotated[int, Field(ge=1)]
    """That number."""


def fill_places(
    names: Iterable[str], places: int, groups: Mapping[str, str], limit: float, held: Iterable[str] = ()
) -> tuple[dict[str, None], set[str]]:
    """Takes names in order until the places are filled. Gives those, and those passed over for a full group."""
    sizes = Counter(groups[name] for name in held)
    taken: dict[str, None] = {}
    passed_over = set()
    for name in names:
        if len(taken) >= places:
            break
        if sizes[groups[name]] >= limit:
            passed_over.add(name)
        else:
            taken[name] = None
            sizes[groups[name]] += 1
    return taken, passed_over
