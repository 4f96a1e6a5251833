"""Drafting, editing, discussing and withdrawing a proposal."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.definitions.files import definition_text, parse_definition
from calculations.problems import InputError
from governance.access.models import Role, User
from governance.access.permissions import INSIDERS, require_role
from governance.audit import canonical, clock
from governance.audit.background import enqueue
from governance.audit.log import record, require_reason, take_turn
from governance.catalogue.models import Family
from governance.oversight import telling
from governance.oversight.kinds import KINDS, kind_of
from governance.oversight.models import Comment, Proposal
from governance.oversight.readiness import EDITABLE, has_current_study, was_consulted
from governance.publication.models import Correction

Kind, State = Proposal.Kind, Proposal.State


@transaction.atomic
def draft(actor: User | None, kind: Proposal.Kind, title: str, terms: dict[str, Any], **fields: Any) -> Proposal:
    """`actor=None` is the system, whose drafts anyone with the role can take up."""
    if actor:
        require_role(actor, *KINDS[kind].roles)
    take_turn()
    family = fields.get("family")
    if kind == Kind.AMENDMENT and family and (other := open_amendment(family)):
        raise ValidationError(f"A methodology has one open amendment at a time, and {family} has {other}.")
    proposal = Proposal.objects.create(
        kind=kind, title=title[:200], terms=_tidy(terms), drafted_at=clock.now(), **fields
    )
    _note_edit(actor, proposal)
    record("proposal.drafted", actor=actor, subject=proposal, after={"kind": proposal.get_kind_display()})
    return proposal


def draft_launch(actor: User, definition: str, **fields: Any) -> Proposal:
    terms = _tidy({"definition": definition, "guideline": ""})
    name = parse_definition(terms["definition"]).versions[0].rulebook.name
    return draft(actor, Kind.LAUNCH, f"Launch of {name}", terms, **fields)


def draft_amendment(
    actor: User | None, family: Family, correction: Correction | None = None, **fields: Any
) -> Proposal:
    """It starts as a copy of the latest version."""
    latest = family.versions.latest("number")
    if correction:
        if correction.cause != Correction.Cause.DEFINITION or not correction.indices.filter(family=family).exists():
            raise ValidationError(f"{correction} is not about an error in the definition of {family}.")
        urgency = "It corrects an error in published levels."
        fields |= {
            "effective": correction.first_day,
            "is_urgent": True,
            "urgency": urgency,
            "reason": correction.reason,
        }
    terms = {"definition": latest.definition, "guideline": latest.guideline, "rebalance": False}
    title = fields.pop("title", f"Amendment of {family}")
    return draft(actor, Kind.AMENDMENT, title, terms, family=family, pdf=latest.pdf, correction=correction, **fields)


def open_amendment(family: Family) -> Proposal | None:
    return family.proposals.filter(kind=Kind.AMENDMENT, state__in=Proposal.OPEN).first()


@transaction.atomic
def edit(actor: User, proposal: Proposal, revision: int, **changes: Any) -> None:
    """Any change takes the proposal back to its draft, and so voids its votes."""
    begin(actor, proposal, revision, *Proposal.OPEN)
    kind = kind_of(proposal)
    if "terms" in changes:
        changes["terms"] = _tidy(proposal.terms | changes["terms"])
    if (changes.get("is_material") and not kind.may_be_material) or (changes.get("is_urgent") and not kind.is_dated):
        raise ValidationError("That doesn't apply to this kind of proposal.")
    old, before = _flat(proposal), proposal.state
    for name in changes.keys() & EDITABLE:
        setattr(proposal, name, changes[name])
    if not (changed := {name: value for name, value in _flat(proposal).items() if old.get(name) != value}):
        return
    if before == State.CONSULTATION and not was_consulted(proposal):
        telling.consultation_stopped(proposal)
        proposal.consultation_ends = None
    proposal.state, proposal.revision = State.DRAFT, proposal.revision + 1
    if not was_consulted(proposal):
        proposal.policy = None
    proposal.save()
    _note_edit(actor, proposal)
    reason = "The votes so far are void." if before == State.VOTING else ""
    before_values = {name: old.get(name) for name in changed}
    record("proposal.edited", actor=actor, subject=proposal, before=before_values, after=changed, reason=reason)


@transaction.atomic
def run_study(actor: User, proposal: Proposal) -> None:
    """Again, on the data as it is now."""
    begin(actor, proposal, None, State.DRAFT, State.CONSULTATION)
    if kind_of(proposal).has_study:
        Proposal.objects.filter(pk=proposal.pk).update(study=None)
        enqueue("oversight.study", proposal=proposal.pk)


@transaction.atomic
def withdraw(actor: User | None, proposal: Proposal, reason: str) -> None:
    begin(actor, proposal, None, *Proposal.OPEN)
    require_reason(reason, "Say why it is withdrawn.")
    if proposal.consultation_ends:
        telling.consultation_stopped(proposal)
    proposal.state, proposal.decided_at, proposal.outcome = State.WITHDRAWN, clock.now(), reason
    proposal.save()
    record("proposal.withdrawn", actor=actor, subject=proposal, reason=reason)
    kind_of(proposal).closed_without_approval(by_vote=False)


@transaction.atomic
def comment(actor: User, proposal: Proposal, text: str) -> None:
    require_role(actor, *INSIDERS)
    if not text.strip():
        raise ValidationError({"text": "The comment is empty."})
    Comment.objects.create(proposal=proposal, author=actor, text=text, at=clock.now())
    record("proposal.discussed", actor=actor, subject=proposal, reason=text)


@transaction.atomic
def recommend_change(actor: User, family: Family, text: str) -> Proposal:
    """Opens a draft for an admin to write, or joins the discussion of the amendment that is open."""
    require_role(actor, Role.COMMITTEE)
    take_turn()
    proposal = open_amendment(family)
    if proposal is None:
        proposal = draft_amendment(None, family, title=f"Recommended change to {family}", reason=text)
    comment(actor, proposal, text)
    record("change.recommended", actor=actor, subject=family, after={"proposal": proposal.pk}, reason=text)
    telling.tell(Role.ADMIN, proposal, f"{actor} recommends a change to {family}", text)
    return proposal


def begin(actor: User | None, proposal: Proposal, revision: int | None, *states: str) -> None:
    """Takes the turn, and requires that the actor may work on the proposal and has seen it as it is."""
    if actor:
        require_role(actor, *KINDS[proposal.kind].roles)
    require_state(proposal, *states)
    if revision is not None and revision != proposal.revision:
        raise ValidationError(
            "Someone has edited this proposal since you opened it, and nothing of theirs was overwritten.", code="stale"
        )


def require_state(proposal: Proposal, *states: str) -> None:
    take_turn()
    proposal.refresh_from_db(fields=[field.attname for field in Proposal._meta.concrete_fields])
    if proposal.state not in states:
        raise ValidationError(f"That can't be done, as the proposal's state is now “{proposal.get_state_display()}”.")


def _note_edit(actor: User | None, proposal: Proposal) -> None:
    kind = kind_of(proposal)
    proposal.authors.add(*filter(None, [actor]))
    proposal.indices.set(kind.indices())
    if kind.has_study and not has_current_study(proposal):
        enqueue("oversight.study", proposal=proposal.pk)


def _tidy(terms: dict[str, Any]) -> dict[str, Any]:
    """A definition is kept with every default written out, so that its text alone says what is calculated."""
    tidy: dict[str, Any] = canonical.plain(terms)
    if "definition" in tidy:
        try:
            versions = parse_definition(tidy["definition"]).versions
        except InputError as refusal:
            lines = (
                f"Line {problem.line}: {problem.cause}" if problem.line else problem.cause
                for problem in refusal.problems
            )
            raise ValidationError({"definition": list(lines)}) from refusal
        if len(versions) > 1:
            raise ValidationError({"definition": "A proposal is of one version, and this file has amendments."})
        tidy |= {
            "definition": definition_text(versions[0].rulebook),
            "guideline": tidy["guideline"].replace("\r\n", "\n").strip(),
        }
    return tidy


def _flat(proposal: Proposal) -> dict[str, Any]:
    values = {name: getattr(proposal, name) for name in EDITABLE}
    terms = values.pop("terms")
    flat: dict[str, Any] = canonical.plain(values | terms)
    return flat
