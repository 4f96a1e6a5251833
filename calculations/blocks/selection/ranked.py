"""Selection by rank, with buffers and a limit on each group, and the replacement of members in between."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal

from pydantic import Field

from calculations.blocks.fields import Attribute, Multiple, Name, Need, Rule, Weight, listed, percent
from calculations.blocks.schedule import Schedule
from calculations.blocks.selection.review import Picked, Reviewing
from calculations.blocks.selection.screens import OneLinePerCompany, ScreenedSelection, Values
from calculations.market.universe import Snapshot
from calculations.working import Decision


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

    def groups_of(self, snapshot: Snapshot, names: Iterable[str]) -> dict[str, str]:
        named = {value.casefold(): group.name for group in self.groups for value in group.values}
        values = {name: snapshot.text(name, self.attribute) for name in names}
        for name in (name for name, value in values.items() if not value):
            raise snapshot.refusal(name, f"has no {self.attribute}, so the review can't tell its group.")
        return {name: named.get(value.casefold(), value.upper()) for name, value in values.items()}


class GroupLimit(Grouping):
    """The most names that one group may have."""

    at_most: Annotated[int, Field(ge=1)]
    """That number."""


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
        key = self.model_dump_json(), reviewing.day, reviewing.members, reviewing.snapshot_max_age_days
        return reviewing.context.market.shared(key, lambda: self._pick(reviewing))

    def _pick(self, reviewing: Reviewing) -> Picked:
        screened, decisions = self.screen(reviewing)
        ranking = self.ranking(reviewing.snapshot, screened)
        groups, limit = self.groups(reviewing.snapshot, ranking)
        count = self.count or len(ranking)
        _, passed_over = _walk(ranking, count, groups, limit)
        capped = sorted({groups[name] for name in passed_over})
        pools = [(f" in {group}", [name for name in ranking if groups[name] == group], int(limit)) for group in capped]
        others = [name for name in ranking if groups[name] not in capped]
        pools.append((" in the uncapped groups" if capped else "", others, count - sum(pool[2] for pool in pools)))
        ranks = {name: rank for rank, name in enumerate(ranking, start=1)}
        for where, pool, places in pools:
            favoured = self._favoured(pool, places, reviewing.members)
            taken, passed_over = _walk(sorted(pool, key=lambda name: name not in favoured), places, groups, limit)
            for place, name in enumerate(pool, start=1):
                if name in passed_over:
                    rule = "Group limit"
                elif (name in taken) != (place <= places) and self.buffer and (name in favoured or name not in taken):
                    rule = "Buffer"
                else:
                    rule = (
                        "Group limit"
                        if groups[name] in capped and name not in taken and ranks[name] <= count
                        else "Ranking"
                    )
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


def _walk(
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


class Replacements(Rule):
    """Reviews between selections, at which a member that fails certain screens hands its value to a newcomer."""

    schedule: Schedule
    """When they take place."""
    leave_on: Values
    """The names of the screens that a member must go on passing."""

    def sentences(self) -> list[str]:
        return [
            f"A review for replacements is held {self.schedule.sentence()}",
            f"At it, members that fail {listed(self.leave_on, 'or')} leave. In rank order, each hands its value to the "
            "best-ranked screened name that fits the group limit and whose company has no member. All others keep "
            "their shares.",
        ]

    def pair(
        self, selection: RankedSelection, reviewing: Reviewing
    ) -> tuple[dict[str, str | None], tuple[Decision, ...]]:
        """Each leaver's successor, if one is found, and the decision on every name."""
        key = (
            self.leave_on,
            selection.model_dump_json(),
            reviewing.day,
            reviewing.members,
            reviewing.snapshot_max_age_days,
        )
        return reviewing.context.market.shared(key, lambda: self._pair(selection, reviewing))

    def _pair(
        self, selection: RankedSelection, reviewing: Reviewing
    ) -> tuple[dict[str, str | None], tuple[Decision, ...]]:
        snapshot, members = reviewing.snapshot, reviewing.members
        screened, decisions = selection.screen(reviewing)
        ranking = selection.ranking(snapshot, screened)
        ranks = {name: rank for rank, name in enumerate(ranking, start=1)}
        leaving = self._leaving(selection, reviewing, decisions)
        staying = sorted(members - leaving.keys())
        company_rule = next((screen for screen in selection.screens if isinstance(screen, OneLinePerCompany)), None)
        companies = {
            name: company_rule.company_of(snapshot, name) if company_rule else name for name in {*ranking, *members}
        }
        represented = {companies[name] for name in members}
        outsiders = [name for name in ranking if companies[name] not in represented]
        groups, limit = selection.groups(snapshot, outsiders + staying)
        joining, passed_over = _walk(outsiders, len(leaving), groups, limit, staying)
        leavers = selection.ranking(snapshot, leaving)
        successors: dict[str, str | None] = dict.fromkeys(leavers) | dict(zip(leavers, joining, strict=False))

        for name in ranking:
            rule, detail = "Replacement", "No place came free for it"
            if name in passed_over:
                rule, detail = "Group limit", f"{groups[name]} is full"
            elif companies[name] in represented:
                detail = "Its company has a member"
            decisions[name] = Decision(name, False, rule, detail, ranks[name])
        for name in staying:
            decisions[name] = Decision(name, True, "Member", "It stays until the next selection", ranks.get(name))
        for leaver, successor in successors.items():
            decisions[leaver] = leaving[leaver]
            if successor:
                decisions[successor] = Decision(
                    successor, True, "Replacement", f"It replaces {leaver}", ranks[successor]
                )
        return successors, tuple(sorted(decisions.values()))

    def _leaving(
        self, selection: RankedSelection, reviewing: Reviewing, screened_out: Mapping[str, Decision]
    ) -> dict[str, Decision]:
        members = sorted(reviewing.members.intersection(reviewing.snapshot.names))
        leaving = {
            name: screened_out[name]
            for name in members
            if name in screened_out and screened_out[name].rule in self.leave_on
        }
        # A member that an earlier screen took out never met these, but its own row can still fail them.
        for screen in selection.screens:
            if screen.name in self.leave_on and screen.absolute:
                for name, reason in screen.failures(reviewing, members).items():
                    leaving.setdefault(name, Decision(name, False, screen.name, reason))
        return leaving
