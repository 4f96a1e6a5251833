"""Reviews between a ranked selection's own, which only replace members."""

from collections.abc import Mapping

from calculations.blocks.fields import Rule, Values, listed
from calculations.blocks.schedule import Schedule
from calculations.blocks.selection.groups import fill_places
from calculations.blocks.selection.ranked import RankedSelection
from calculations.blocks.selection.review import Reviewing
from calculations.blocks.selection.screens import OneLinePerCompany
from calculations.working import Decision

# Each leaver's successor, if one is found, and the decision on every name.
Pairing = tuple[dict[str, str | None], tuple[Decision, ...]]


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

    def pair(self, selection: RankedSelection, reviewing: Reviewing) -> Pairing:
        return reviewing.shared((self.leave_on, selection), lambda: self._pair(selection, reviewing))

    def _pair(self, selection: RankedSelection, reviewing: Reviewing) -> Pairing:
        snapshot, members = reviewing.snapshot, reviewing.members
        screened, decisions = selection.screen(reviewing)
        ranking = selection.ranking(snapshot, screened)
        ranks = {name: rank for rank, name in enumerate(ranking, start=1)}
        leaving = self._leaving(selection, reviewing, decisions)
        staying = sorted(members - leaving.keys())
        company_rule = next((screen for screen in selection.screens if isinstance(screen, OneLinePerCompany)), None)
        names = [*ranking, *members]
        companies = company_rule.companies(snapshot, names) if company_rule else {name: name for name in names}
        represented = {companies[name] for name in members}
        outsiders = [name for name in ranking if companies[name] not in represented]
        groups, limit = selection.groups(snapshot, outsiders + staying)
        joining, passed_over = fill_places(outsiders, len(leaving), groups, limit, staying)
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
