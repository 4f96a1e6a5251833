"""From submission to decision."""

from dataclasses import dataclass
from datetime import timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import canonical, clock
from governance.audit.log import record, require_reason
from governance.catalogue.actions import follow_version_in_force
from governance.oversight import readiness, telling
from governance.oversight.consulting import open_consultation
from governance.oversight.drafting import begin, require_state
from governance.oversight.kinds import kind_of
from governance.oversight.models import Ballot, Comment, Proposal, Vote

State, Choice = Proposal.State, Vote.Choice


@dataclass(frozen=True)
class Tally:
    in_favour: int
    against: int
    conflicts: int
    # Without those who declared a conflict.
    electorate: int
    quorum: int

    @classmethod
    def of(cls, ballot: Ballot) -> "Tally":
        choices = list(ballot.votes.values_list("choice", flat=True))
        in_favour, against, conflicts = map(choices.count, Choice)
        electorate = len(ballot.electorate) - conflicts
        return cls(in_favour, against, conflicts, electorate, min(ballot.proposal.rules.quorum, electorate))

    @property
    def majority(self) -> int:
        return self.electorate // 2 + 1

    @property
    def votes_short(self) -> int:
        return max(self.majority - self.in_favour, self.quorum - self.in_favour - self.against, 0)

    @property
    def has_passed(self) -> bool:
        return not self.votes_short

    @property
    def has_failed(self) -> bool:
        return self.electorate - self.against < self.majority

    def __str__(self) -> str:
        return f"{self.in_favour} in favour and {self.against} against, of {self.electorate} who could vote"


@transaction.atomic
def submit(actor: User | None, proposal: Proposal, revision: int) -> None:
    """Opens its consultation if it needs one, and else the vote. After the consultation, it opens the vote."""
    begin(actor, proposal, revision, State.DRAFT, State.CONSULTATION)
    if proposal.state == State.CONSULTATION and not readiness.was_consulted(proposal):
        raise ValidationError(f"Its consultation runs until {proposal.consultation_ends}.")
    if faults := readiness.faults(proposal, actor):
        raise ValidationError(faults)
    proposal.proposer, proposal.policy, proposal.outcome = actor, proposal.rules.values(), ""
    proposal.authors.add(*filter(None, [actor]))
    if readiness.needs_consultation(proposal):
        open_consultation(actor, proposal)
        return
    proposal.state = State.VOTING
    proposal.save()
    members, now = readiness.electorate(proposal, actor), clock.now()
    content = readiness.shown(proposal, proposal.ballots.count() + 1)
    ballot = Ballot.objects.create(
        proposal=proposal,
        content=content,
        digest=canonical.digest(content),
        electorate=[member.pk for member in members],
        opened_at=now,
        closes_at=now + timedelta(days=proposal.rules.voting_days),
    )
    after = {"electorate": [member.name for member in members], "closes": ballot.closes_at, "hash": ballot.digest}
    record("ballot.opened", actor=actor, subject=ballot, about=proposal, after=after)
    telling.ballot_opened(ballot, members)


def why_cannot_vote(member: User, proposal: Proposal, ballot: Ballot) -> str:
    if Role.COMMITTEE not in member.roles:
        return "Only committee members vote."
    if vote := ballot.votes.filter(member=member).first():
        return "You have declared a conflict." if vote.choice == Choice.CONFLICT else "You have voted."
    if member.pk in ballot.electorate:
        return ""
    if proposal.authors.filter(pk=member.pk).exists():
        return "This proposal is your own work, so others decide on it."
    return "You were not in the electorate when this vote opened."


@transaction.atomic
def cast_vote(member: User, proposal: Proposal, digest: str, choice: Vote.Choice, reason: str = "") -> None:
    """To vote either way is to declare that one has no conflict. `digest` is the hash on the page that was read."""
    ballot = _open_ballot(member, proposal, digest)
    if choice != Choice.FOR and not reason.strip():
        raise ValidationError({"reason": "Say why." if choice == Choice.AGAINST else "Say what the conflict is."})
    if faults := list(kind_of(proposal).faults()):
        raise ValidationError(["This proposal has been overtaken, and goes back to its draft.", *faults])
    is_own_work = proposal.authors.filter(pk=member.pk).exists()
    vote = Vote.objects.create(
        ballot=ballot,
        member=member,
        choice=choice,
        reason=reason,
        digest=digest,
        is_own_work=is_own_work,
        at=clock.now(),
    )
    after = {"vote": vote.get_choice_display(), "hash": digest} | ({"one-person mode": "yes"} if is_own_work else {})
    record("vote.cast", actor=member, subject=vote, about=proposal, after=after, reason=reason)
    tally = Tally.of(ballot)
    if not tally.electorate:
        _back_to_draft(None, proposal, "Every member has declared a conflict, so nobody can decide.")
    elif tally.has_passed:
        _approve(proposal, tally)
    elif tally.has_failed:
        _reject(proposal, f"Rejected, with {tally}.", by_vote=True)


@transaction.atomic
def send_back(member: User, proposal: Proposal, digest: str, reason: str) -> None:
    """For a member who wants it changed before deciding."""
    _open_ballot(member, proposal, digest)
    require_reason(reason, "Say what should change.")
    Comment.objects.create(proposal=proposal, author=member, text=reason, at=clock.now())
    _back_to_draft(member, proposal, reason)


@transaction.atomic
def move_on(proposal: Proposal) -> None:
    """What time, or a change elsewhere, does to a proposal."""
    require_state(proposal, *State)
    if proposal.state == State.APPROVED and proposal.takes_effect and proposal.takes_effect <= clock.today():
        proposal.state = State.IN_FORCE
        proposal.save()
        record("proposal.in_force", actor=None, subject=proposal)
        if proposal.version:  # a change of access can't wait for the family's next close
            follow_version_in_force(proposal.version.family)
    elif proposal.state == State.VOTING and (ballot := proposal.ballot()):
        if ballot.closes_at <= clock.now():
            _reject(proposal, f"Its time ran out, with {Tally.of(ballot)}.", by_vote=False)
        elif faults := list(kind_of(proposal).faults()):
            _back_to_draft(None, proposal, " ".join(faults))
        else:
            telling.remind(ballot)


def _open_ballot(member: User, proposal: Proposal, digest: str) -> Ballot:
    require_role(member, Role.COMMITTEE)
    require_state(proposal, *State)
    ballot = proposal.ballot()
    if proposal.state != State.VOTING or ballot is None or ballot.closes_at <= clock.now():
        raise ValidationError("This proposal is not open for voting. It has been edited, withdrawn or decided.")
    if refusal := why_cannot_vote(member, proposal, ballot):
        raise PermissionDenied(refusal)
    if not digest == ballot.digest == canonical.digest(readiness.shown(proposal, proposal.ballots.count())):
        raise ValidationError("This proposal has changed since you opened it. Read it again before you vote.")
    return ballot


def _approve(proposal: Proposal, tally: Tally) -> None:
    kind = kind_of(proposal)
    day = kind.effective_day()
    proposal.decided_at, proposal.outcome = clock.now(), f"Approved, with {tally}."
    proposal.state = State.IN_FORCE if day <= clock.today() else State.APPROVED
    record("proposal.approved", actor=None, subject=proposal, after={"takes effect": day}, reason=proposal.outcome)
    notice = kind.bring_about(day)
    proposal.takes_effect = day
    proposal.indices.add(*kind.indices())
    proposal.announcement = telling.announce_approval(proposal, notice) if notice else None
    proposal.save()
    telling.decided(proposal)


def _reject(proposal: Proposal, outcome: str, *, by_vote: bool) -> None:
    proposal.state, proposal.decided_at, proposal.outcome = State.REJECTED, clock.now(), outcome
    proposal.save()
    record("proposal.rejected", actor=None, subject=proposal, reason=outcome)
    kind_of(proposal).closed_without_approval(by_vote=by_vote)
    if proposal.consultation_ends:
        telling.consultation_stopped(proposal)
    telling.decided(proposal)


def _back_to_draft(actor: User | None, proposal: Proposal, reason: str) -> None:
    proposal.state, proposal.outcome = State.DRAFT, f"Sent back: {reason}"
    if not readiness.was_consulted(proposal):
        proposal.policy = None
    proposal.save()
    record("proposal.sent_back", actor=actor, subject=proposal, reason=reason)
    telling.decided(proposal)
