"""Selection by rank, with buffers and a limit on each group."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Literal

from pydantic import Field

from calculations.blocks.fields import Attribute, Multiple, Need, Rule, Weight, percent
from calculations.blocks.selection.groups import GroupLimit, fill_places
from calculations.blocks.selection.review import Picked, Reviewing
from calculations.blocks.selection.screens import ScreenedSelection
from calculations.market.universe import Snapshot
from calculations.working import Decision


class Buffer(Rule):
    """Favours members over newcomers near the cut, to lower turnover."""

    enter_within: Weight
    """A non-member is taken first if it ranks within this part of the target count."""
    stay_within: Multiple
    """A member is taken first if it ranks within this part of the target count."""


class RankedSelection(ScreenedSelection):
    """The names that pass the screens and rank best by an attribute."""

    method: Literal["ranked"]
    rank_by: Attribute
    """The column of the universe to rank by. Ties go to the lower instrument id."""
    order: Literal["highest_first", "lowest_first"] = "highest_first"
    """Which end of the ranking is the best."""
    count: Annotated[int, Field(ge=1)] | None = None
    """How many names are taken. Left out, all that pass the screens are."""
    buffer: Buffer | None = None
    """A buffer around the cut."""
    group_limit: GroupLimit | None = None
    """A limit on the names of one group. A group that hits it is ranked and buffered by itself."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.rank_by)]

    def sentences(self) -> list[str]:
        end = self.order.split("_")[0]
        taken = f"The {self.count:,} names with the {end} {self.rank_by}" if self.count else "All names that pass"
        sentences = [*self.screening_sentences(), f"{taken} are selected."]
        if limit := self.group_limit:
            sentences.append(
                f"At most {limit.at_most} names come from {limit.group_words()}. A group that would go past that is "
                "ranked by itself, and the others together share the remaining places."
            )
        if buffer := self.buffer:
            sentences.append(
                f"Members that rank within {percent(buffer.stay_within)} of the places, and other names within "
                f"{percent(buffer.enter_within)}, are taken first."
            )
        return sentences

    def ranking(self, snapshot: Snapshot, names: Iterable[str]) -> list[str]:
        return snapshot.ranked(names, self.rank_by, lowest_first=self.order == "lowest_first")

    def groups(self, snapshot: Snapshot, names: Sequence[str]) -> tuple[dict[str, str], float]:
        """Each name's group, and the most names that a group may have."""
        if self.group_limit:
            return self.group_limit.groups_of(snapshot, names), self.group_limit.at_most
        return dict.fromkeys(names, ""), float("inf")

    def pick(self, reviewing: Reviewing) -> Picked:
        return reviewing.shared(self, lambda: self._pick(reviewing))

    def _pick(self, reviewing: Reviewing) -> Picked:
        screened, decisions = self.screen(reviewing)
        ranking = self.ranking(reviewing.snapshot, screened)
        groups, limit = self.groups(reviewing.snapshot, ranking)
        count = self.count or len(ranking)
        _, passed_over = fill_places(ranking, count, groups, limit)
        capped = sorted({groups[name] for name in passed_over})
        pools = [(f" in {group}", [name for name in ranking if groups[name] == group], int(limit)) for group in capped]
        others = [name for name in ranking if groups[name] not in capped]
        pools.append((" in the uncapped groups" if capped else "", others, count - sum(pool[2] for pool in pools)))
        ranks = {name: rank for rank, name in enumerate(ranking, start=1)}
        for where, pool, places in pools:
            favoured = self._favoured(pool, places, reviewing.members)
            taken, passed_over = fill_places(sorted(pool, key=lambda name: name not in favoured), places, groups, limit)
            for place, name in enumerate(pool, start=1):
                if name in passed_over:
                    rule = "Group limit"
                elif (name in taken) != (place <= places) and self.buffer and (name in favoured or name not in taken):
                    rule = "Buffer"
                elif groups[name] in capped and name not in taken and ranks[name] <= count:
                    rule = "Group limit"
                else:
                    rule = "Ranking"
                detail = f"Number {place}{where} by {self.rank_by}, for {places} places"
                decisions[name] = Decision(name, name in taken, rule, detail, ranks[name])
        names = dict.fromkeys(name for name in ranking if decisions[name].selected)
        return Picked(
            names, tuple(sorted(decisions.values())), {"screened": len(ranking), "capped_groups": len(capped)}
        )

    def _favoured(self, pool: Sequence[str], places: int, members: frozenset[str]) -> set[str]:
        if not self.buffer:
            return set()
        enter, stay = (round(part * places, 6) for part in (self.buffer.enter_within, self.buffer.stay_within))
        return {name for place, name in enumerate(pool, start=1) if place <= (stay if name in members else enter)}
