"""Proof that what calculates the levels is what the committee approved."""

from governance.audit import canonical
from governance.audit.faults import Fault
from governance.catalogue.models import Version
from governance.oversight.models import Proposal
from governance.oversight.voting import Tally


def verify_approvals() -> str:
    approved = Version.objects.filter(origin=Version.Origin.APPROVED)
    for version in approved:
        proposal = Proposal.objects.filter(version=version).first()
        ballot = proposal.ballot() if proposal else None
        if ballot is None or not Tally.of(ballot).has_passed:
            raise Fault(f"{version} has no vote that approved it")
        if {canonical.digest(ballot.content), *ballot.votes.values_list("digest", flat=True)} != {ballot.digest}:
            raise Fault(f"the votes in {ballot} are not bound to its content")
        terms = ballot.content["terms"]
        shown = [terms["definition"], terms["guideline"], terms.get("rebalance", False), ballot.content["pdf"]]
        if canonical.plain([version.definition, version.guideline, version.rebalance, version.pdf]) != shown:
            raise Fault(f"{version} is not what was shown in {ballot}")
    return f"Approved versions: {len(approved):,}, each exactly as it was voted on"
