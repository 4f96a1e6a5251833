"""Proposals that need no study: to end an index, weaken a policy, restate levels or answer a disruption."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from calculations.blocks.fields import listed
from governance.access import policies
from governance.access.models import Policy, Role
from governance.announcements.markup import escaped, in_words
from governance.announcements.models import Announcement
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Index
from governance.oversight.kinds.base import ONE_DAY, Kind, Notice
from governance.publication.corrections.actions import settle
from governance.publication.models import Correction

MARKET_DISRUPTION, FUND_SIZE = "market", "size"
DISRUPTIONS = {
    MARKET_DISRUPTION: "Market data is missing",
    FUND_SIZE: "The fund is below its minimum size",
    "adviser": "The fund's adviser or administrator has left or been replaced",
    "insolvency": "The fund, its administrator or a service provider is insolvent",
    "modification": "The fund's documents have changed",
    "regulatory_action": "A regulator has acted against the fund",
    "reporting": "The fund has failed to report",
    "strategy_breach": "The fund has breached its strategy",
    "nationalisation": "The fund or its assets have been nationalised",
    "law": "A change in the law affects holding the fund",
    "trading": "The fund's units can't be traded",
    "trading_cost": "Trading the fund has become much dearer",
    "valuation": "The fund's valuation or settlement is disrupted",
    "currency": "The fund's currency has changed",
    "new_class": "The fund has made a new class or series of units",
    "litigation": "The fund or its manager faces litigation",
    "allegation": "Crime or fraud is alleged against the fund or its manager",
    "supervision": "A key person has left, and has no successor",
    "merger": "The fund has merged or been superseded",
    "nav_method": "The way of calculating the NAV has changed",
    "nav_frequency": "The NAV is calculated or published at other intervals",
    "redemption": "Holders are made to redeem their units",
    "misrepresentation": "The NAV is wrong or misrepresented",
    "provider": "A service provider has stopped serving the fund",
    "administrator": "The fund's administrator is no longer independent",
    "agreement": "An agreement with the fund has been breached or ended",
}


class Termination(Kind):
    """Its effective date is the last day that has a level."""

    may_be_material = True

    def indices(self) -> Iterable[Index]:
        return Index.objects.filter(code__in=self.terms["indices"])

    def end_of_notice(self, approved_on: date) -> date:
        return approved_on + timedelta(days=self.proposal.rules.termination_notice_days)

    def faults(self) -> Iterator[str]:
        indices, day = list(self.indices()), self.proposal.effective or date.min
        if not indices:
            yield "It names no index."
        yield from (f"{index} is terminated already." for index in indices if index.ends_on)
        outliving = [
            other
            for other in with_dependants(indices)
            if other not in indices
            and (other.ends_on or date.max) > day
            and other.family.methodology().built_on(other.code, day + ONE_DAY) & set(self.terms["indices"])
        ]
        if outliving:
            yield f"{listed(outliving)} would be left without an underlying. Terminate or amend that first."
        consulted = self.proposal.consulted["terms"] if self.proposal.consultation_ends else self.terms
        if added := sorted(set(self.terms["indices"]) - set(consulted["indices"])):
            yield f"Its consultation was not about ending {listed(added)}, which needs a proposal of its own."
        if self.terms["successor"] in self.terms["indices"]:
            yield "An index can't be its own successor."

    def context(self) -> dict[str, Any]:
        return {"ending": self.indices()}

    def bring_about(self, day: date) -> Notice:
        successor = Index.objects.filter(code=self.terms["successor"]).first()
        for index in self.indices():
            index.ends_on, index.successor = day, successor
            index.save(update_fields=["ends_on", "successor"])
            record(
                "index.terminated",
                actor=None,
                subject=index,
                after={"last day": day, "successor": self.terms["successor"]},
            )
            enqueue("publication.close", family=index.family_id)
        body = f"The last level is that of {in_words(day)}. The history stays available."
        is_named = successor and successor.access != Index.Access.PRIVATE
        return Notice(Announcement.Kind.TERMINATION, body + (f" The successor is {successor}." if is_named else ""))


class PolicyChange(Kind):
    is_dated = False

    def indices(self) -> Iterable[Index]:
        return ()

    def _values(self) -> dict[str, Any]:
        return Policy.current().values() | {name: new for name, (_, new) in self.terms["changes"].items()}

    def faults(self) -> Iterator[str]:
        current = Policy.current().values()
        if not self.terms["changes"]:
            yield "It changes no policy."
        if any(current[name] != old for name, (old, _) in self.terms["changes"].items()):
            yield "The policies have changed since it was drafted. Withdraw it, and propose the change again."
        yield from policies.faults(self._values()).values()

    def context(self) -> dict[str, Any]:
        def shown(value: Any) -> str:
            return {"True": "on", "False": "off"}.get(repr(value), str(value))

        return {
            "changes": [(policies.label(name), *map(shown, values)) for name, values in self.terms["changes"].items()]
        }

    def bring_about(self, day: date) -> Notice:
        policies.apply_policies(None, self._values(), f"Approved as {self.proposal}")
        lines = (f"- {label}: from {old} to {new}" for label, old, new in self.context()["changes"])
        return Notice(Announcement.Kind.GENERAL, "\n".join(lines))


class Restatement(Kind):
    """Its terms are a copy of the correction's differences. The restatement publishes its own notice."""

    roles = (Role.STAFF, Role.ADMIN)
    is_dated = False

    @property
    def correction(self) -> Correction:
        return Correction.objects.get(pk=self.proposal.correction_id or 0)

    def indices(self) -> Iterable[Index]:
        return self.correction.indices.all()

    @property
    def is_current(self) -> bool:
        correction = self.correction
        return (correction.state, correction.revision) == (Correction.State.REFERRED, self.terms["revision"])

    def faults(self) -> Iterator[str]:
        if not self.is_current:
            yield "The differences have changed since it was drafted."

    def context(self) -> dict[str, Any]:
        return {"differences": self.terms["differences"]}

    def bring_about(self, day: date) -> None:
        settle(None, self.correction, Correction.State.AGREED, self.proposal.reason)

    def closed_without_approval(self, *, by_vote: bool) -> None:
        # Silence is no decision to leave a wrong level, so it goes back to staff.
        if self.is_current:
            state = Correction.State.DECLINED if by_vote else Correction.State.OPEN
            settle(None, self.correction, state, f"{self.proposal}: {self.proposal.outcome}")


class Disruption(Kind):
    """Approval confirms the event and its date. A change of the rules in answer to it is an amendment of its own."""

    roles = (Role.STAFF, Role.ADMIN)
    is_dated = False

    def indices(self) -> Iterable[Index]:
        return Index.objects.filter(code=self.terms["index"])

    def faults(self) -> Iterator[str]:
        if not self.terms["answer"].strip():
            yield "It doesn't say yet what is to be done."
        if date.fromisoformat(self.terms["occurred"]) > clock.today():
            yield "The event is dated in the future."

    def context(self) -> dict[str, Any]:
        return {"event": DISRUPTIONS[self.terms["event"]]}

    def bring_about(self, day: date) -> Notice:
        terms, fund = self.terms, f" ({escaped(self.terms['instrument'])})" if self.terms["instrument"] else ""
        dated = in_words(date.fromisoformat(terms["occurred"]))
        body = f"The committee confirms this event, dated {dated}: {DISRUPTIONS[terms['event']]}{fund}."
        return Notice(Announcement.Kind.DISRUPTION, f"{body}\n\n{escaped(terms['answer'])}")
