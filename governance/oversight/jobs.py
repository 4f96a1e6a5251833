from datetime import date

from governance.audit import canonical, clock
from governance.audit.background import Queue, job
from governance.catalogue.models import Index
from governance.oversight import occasions, reviews, voting
from governance.oversight.kinds import kind_of
from governance.oversight.models import Proposal
from governance.oversight.readiness import has_current_study, has_old_study, renew_old_study

_STUDIED = (Proposal.State.DRAFT, Proposal.State.CONSULTATION)

job("oversight.propose_lists", lock="lists")(occasions.propose_submitted_lists)
job("oversight.check_fund_sizes", lock="fund sizes")(occasions.check_fund_sizes)
job("oversight.follow_corrections")(occasions.follow_corrections)
job("oversight.open_reviews", every=3600)(reviews.open_due_reviews)


@job("oversight.study", lock="study:{proposal}", queue=Queue.SLOW)
def study(proposal: int) -> None:
    studied = Proposal.objects.get(pk=proposal)
    kind = kind_of(studied)
    if studied.state not in _STUDIED or (has_current_study(studied) and not has_old_study(studied)):
        return
    if not any(kind.faults()):
        result = kind.calculate_study() | {"key": kind.study_key(), "made_at": clock.now()}
        # An edit meanwhile has queued another study.
        unedited = Proposal.objects.filter(pk=proposal, revision=studied.revision, state__in=_STUDIED)
        unedited.update(study=canonical.plain(result))


@job("oversight.renew_studies", every=3600)
def renew_studies() -> None:
    for proposal in Proposal.objects.filter(state__in=_STUDIED):
        renew_old_study(proposal)


@job("oversight.move_on", every=30)
def move_on() -> None:
    # The approved ones first, so that no failure in a vote's checks keeps a decision out of force.
    for state in (Proposal.State.APPROVED, Proposal.State.VOTING):
        for proposal in Proposal.objects.filter(state=state):
            voting.move_on(proposal)


@job("oversight.propose_disruption")
def propose_disruption(index: int, day: str, description: str) -> None:
    occasions.propose_disruption(Index.objects.get(pk=index), date.fromisoformat(day), description)
