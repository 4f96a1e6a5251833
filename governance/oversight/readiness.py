"""What a proposal still lacks before it can go on, and exactly what the committee is shown of it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from calculations.blocks.fields import listed
from governance.access.models import Role, User
from governance.announcements.markup import in_words
from governance.audit import canonical, clock
from governance.audit.background import enqueue
from governance.oversight.kinds import kind_of
from governance.oversight.models import Proposal, Vote

EDITABLE = ("title", "reason", "effective", "is_material", "materiality", "is_urgent", "urgency", "terms", "pdf")
# Each day brings new data, and can move the date on which a proposal would take effect.
STUDY_LASTS = timedelta(days=1)


def has_current_study(proposal: Proposal) -> bool:
    return bool(proposal.study and proposal.study["key"] == kind_of(proposal).study_key())


def has_old_study(proposal: Proposal) -> bool:
    return bool(proposal.study) and clock.now() - _studied_at(proposal) > STUDY_LASTS


def renew_old_study(proposal: Proposal) -> None:
    """Not before a consultation has ended and been responded to, so that all of it is about the same figures."""
    is_running = proposal.state == Proposal.State.CONSULTATION and not was_consulted(proposal)
    if has_old_study(proposal) and not is_running and not proposal.answers.filter(response="").exists():
        enqueue("oversight.study", proposal=proposal.pk)


def _studied_at(proposal: Proposal) -> datetime:
    assert proposal.study
    return datetime.fromisoformat(proposal.study["made_at"])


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
        found += _study_faults(proposal)
    if names := kind.secrets().named_in("\n".join(kind.published_texts())):
        found.append(f"Its text will be published, and names a private index: {listed(names)}. Take that out.")
    if not electorate(proposal, submitter):
        found.append("Nobody could vote on it: it needs a committee member who had no part in it.")
    if was_consulted(proposal) and proposal.answers.filter(response="").exists():
        found.append("An answer to its consultation has no response yet.")
    return found


def _study_faults(proposal: Proposal) -> list[str]:
    if not (proposal.study and has_current_study(proposal)):
        return ["Its study is not finished."]
    if has_old_study(proposal):
        day = in_words(_studied_at(proposal).date())
        return [f"Its study is of {day}, and lasts a day. Run it again, or wait: it is renewed within the hour."]
    return list(proposal.study["faults"])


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
