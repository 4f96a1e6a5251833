"""What a proposal still lacks before it can go on, and exactly what the committee is shown of it."""

from collections.abc import Iterator
from typing import Any

from governance.access.models import Role, User
from governance.audit import canonical, clock
from governance.oversight.kinds import kind_of
from governance.oversight.models import Proposal, Vote

EDITABLE = ("title", "reason", "effective", "is_material", "materiality", "is_urgent", "urgency", "terms", "pdf")


def has_current_study(proposal: Proposal) -> bool:
    return bool(proposal.study and proposal.study["key"] == kind_of(proposal).study_key())


def needs_consultation(proposal: Proposal) -> bool:
    return bool(proposal.is_material) and not proposal.is_urgent and not was_consulted(proposal)


def was_consulted(proposal: Proposal) -> bool:
    return proposal.consultation_ends is not None and proposal.consultation_ends < clock.today()


def electorate(proposal: Proposal, submitter: User | None) -> list[User]:
    """The committee, less those who wrote it, and those who declared a conflict in an earlier round."""
    members = User.objects.with_role(Role.COMMITTEE).order_by("pk")
    conflicted = Vote.objects.filter(ballot__proposal=proposal, choice=Vote.Choice.CONFLICT).values("member")
    authors = [] if proposal.rules.one_person_mode else [*proposal.authors.all(), submitter]
    return [member for member in members.exclude(pk__in=conflicted) if member not in authors]


def faults(proposal: Proposal, submitter: User | None) -> list[str]:
    """Why it can't be submitted, or go from its consultation to the vote."""
    kind = kind_of(proposal)
    found = [*_omissions(proposal), *kind.faults()]
    if not was_consulted(proposal):  # else the consultation has used up the time, and the date moves by itself
        found += kind.date_faults()
    if kind.has_study and not found:
        found += (
            proposal.study["faults"]
            if proposal.study and has_current_study(proposal)
            else ["Its study is not finished."]
        )
    if not electorate(proposal, submitter):
        found.append("Nobody could vote on it: it needs a committee member who had no part in it.")
    if was_consulted(proposal) and proposal.answers.filter(response="").exists():
        found.append("An answer to its consultation has no response yet.")
    return found


def _omissions(proposal: Proposal) -> Iterator[str]:
    if not proposal.reason.strip():
        yield "It gives no reason."
    if kind_of(proposal).may_be_material and (proposal.is_material is None or not proposal.materiality.strip()):
        yield "It doesn't say whether the change is material, and why."
    if proposal.is_urgent and not proposal.urgency.strip():
        yield "It doesn't say why it is urgent."


def shown(proposal: Proposal, ballot_number: int) -> dict[str, Any]:
    """All that a vote is bound to."""
    answers = proposal.answers.values("sender", "text", "is_confidential", "response", "is_set_aside")
    content = {name: getattr(proposal, name) for name in ("format", "pk", "kind", *EDITABLE, "study", "policy")}
    plain: dict[str, Any] = canonical.plain(content | {"answers": list(answers), "ballot": ballot_number})
    return plain
