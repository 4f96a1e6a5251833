from collections.abc import Iterator
from datetime import timedelta

from django.template.defaultfilters import pluralize
from django.urls import reverse

from governance.access.duties import Duty
from governance.access.models import Role, User
from governance.access.permissions import INSIDERS
from governance.audit import clock
from governance.catalogue.models import Family
from governance.oversight.complaints import was_involved
from governance.oversight.kinds import KINDS
from governance.oversight.models import Complaint, MethodologyReview, Proposal
from governance.oversight.readiness import was_consulted
from governance.oversight.voting import Tally, why_cannot_vote
from governance.publication.models import Correction

State = Proposal.State
_ANSWER_IS_NEWS = timedelta(days=14)


def duties_of(person: User) -> Iterator[Duty]:
    roles = set(person.roles)
    if Role.COMMITTEE in roles:
        yield from _votes(person)
        for review in MethodologyReview.objects.filter(signed_at=None).select_related("family"):
            detail = "An illustration" if review.is_illustration else ""
            yield Duty("Reviews to sign off", review.family.name, review.get_absolute_url(), detail, review.due_on)
    for proposal in Proposal.objects.filter(state__in=[State.DRAFT, State.CONSULTATION]):
        if roles.intersection(KINDS[proposal.kind].roles) and (step := _next_step(proposal)):
            yield Duty("Proposals to move on", proposal.title, proposal.get_absolute_url(), step)
    if Role.ADMIN in roles:
        errors = Correction.objects.filter(cause=Correction.Cause.DEFINITION, state=Correction.State.OPEN)
        for correction in errors.exclude(proposals__state__in=Proposal.OPEN):
            yield Duty(
                "Proposals to move on",
                "Correct an error in a definition",
                correction.get_absolute_url(),
                correction.reason,
            )
        if not Family.objects.exists():
            yield Duty(
                "Getting started",
                "Set up your first index",
                reverse("methodologies"),
                "From price files to published levels",
            )
    if Role.CLIENT in roles:
        recent = Complaint.objects.filter(client=person).exclude(answered_at__lt=clock.now() - _ANSWER_IS_NEWS)
        for complaint in recent:
            detail = "We have answered." if complaint.answered_at else f"We aim to answer by {complaint.due_on}."
            yield Duty("Your complaints", complaint.subject, complaint.get_absolute_url(), detail)
    if roles.intersection(INSIDERS):
        for complaint in Complaint.objects.filter(answered_at=None):
            if complaint.investigator == person or not (complaint.investigator or was_involved(person, complaint)):
                yield Duty("Complaints", complaint.subject, complaint.get_absolute_url(), "", complaint.due_on)


def _votes(member: User) -> Iterator[Duty]:
    for proposal in Proposal.objects.filter(state=State.VOTING).reverse():
        if (ballot := proposal.ballot()) and not why_cannot_vote(member, proposal, ballot):
            short = Tally.of(ballot).votes_short
            detail = f"{proposal.get_kind_display()}, {short} vote{pluralize(short)} short of approval"
            yield Duty("Votes to cast", proposal.title, proposal.get_absolute_url(), detail, ballot.closes_at.date())


def _next_step(proposal: Proposal) -> str:
    if proposal.answers.filter(response="").exists():
        return "An answer to its consultation needs a response."
    if proposal.state == State.DRAFT:
        return proposal.outcome or "A draft, to finish and submit."
    return "Its consultation has ended, so the vote can open." if was_consulted(proposal) else ""
