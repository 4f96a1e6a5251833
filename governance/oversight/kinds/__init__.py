"""The kinds of proposal. They share one workflow, and differ in what they check, study and bring about."""

from governance.oversight.kinds.base import Kind
from governance.oversight.kinds.data import Adjustment, ComponentChange
from governance.oversight.kinds.decisions import Disruption, PolicyChange, Restatement, Termination
from governance.oversight.kinds.methodology import Amendment, Launch
from governance.oversight.models import Proposal

KINDS: dict[str, type[Kind]] = {
    Proposal.Kind.LAUNCH: Launch,
    Proposal.Kind.AMENDMENT: Amendment,
    Proposal.Kind.COMPONENTS: ComponentChange,
    Proposal.Kind.TERMINATION: Termination,
    Proposal.Kind.POLICY: PolicyChange,
    Proposal.Kind.RESTATEMENT: Restatement,
    Proposal.Kind.DISRUPTION: Disruption,
    Proposal.Kind.ADJUSTMENT: Adjustment,
}


def kind_of(proposal: Proposal) -> Kind:
    return KINDS[proposal.kind](proposal)
