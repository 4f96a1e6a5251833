"""What staff do about a correction."""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from governance.access.models import Policy, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, require_reason, take_turn
from governance.catalogue.models import Index
from governance.publication.models import Correction

State = Correction.State
_NO_REASON = "Say what was wrong."
_SETTLED = {
    State.AGREED: "correction.approved",
    State.DECLINED: "correction.declined",
    State.OPEN: "correction.returned",
    State.VOID: "correction.dropped",
}


@transaction.atomic
def open_correction(actor: User, index: Index, since: date, cause: Correction.Cause, reason: str) -> Correction:
    """For an error that no new data shows. One in a definition waits for the amendment that corrects it."""
    require_role(actor, Role.STAFF)
    require_reason(reason, _NO_REASON)
    take_turn()
    if not index.levels.filter(day__gte=since).exists():
        raise ValidationError({"since": f"{index.code} has no level from that day on."})
    since = max(since, index.levels.earliest("day").day)
    if cause == Correction.Cause.DATA:
        raise ValidationError(
            {"cause": "Send the right data, or override the value. The correction then opens by itself."}
        )
    correction = Correction.objects.create(
        cause=cause,
        state=State.OPEN if cause == Correction.Cause.DEFINITION else State.CALCULATING,
        since={index.code: since.isoformat()},
        found_at=clock.now(),
        reason=reason,
        proposed_by=actor,
    )
    correction.indices.add(index)
    record(
        "correction.opened", actor=actor, subject=correction, after={"cause": cause, **correction.since}, reason=reason
    )
    enqueue("publication.correct")
    return correction


@transaction.atomic
def propose_restatement(actor: User, correction: Correction, revision: int, reason: str) -> None:
    require_reason(reason, _NO_REASON)
    _begin(actor, correction, revision, State.OPEN)
    _require_restatable(correction)
    if correction.needs_committee:
        raise ValidationError("This error was found too late for staff to decide. Refer it to the committee.")
    correction.state, correction.proposed_by, correction.reason = State.PROPOSED, actor, reason
    correction.save()
    record("correction.proposed", actor=actor, subject=correction, after=correction.counts(), reason=reason)


@transaction.atomic
def agree_to_restate(actor: User, correction: Correction, revision: int) -> None:
    _begin(actor, correction, revision, State.PROPOSED)
    is_own = correction.proposed_by == actor
    if is_own and not Policy.current().one_person_mode:
        raise PermissionDenied("A restatement needs a second staff member.")
    correction.state, correction.agreed_by = State.AGREED, actor
    correction.save()
    after = correction.counts() | ({"one-person mode": "yes"} if is_own else {})
    record("correction.agreed", actor=actor, subject=correction, after=after)
    enqueue("publication.correct")


@transaction.atomic
def refer_to_committee(actor: User, correction: Correction, revision: int, reason: str) -> None:
    """Only the committee can decide to leave a difference."""
    require_reason(reason, _NO_REASON)
    _begin(actor, correction, revision, State.OPEN, State.PROPOSED)
    _require_restatable(correction)
    if correction.must_restate:
        raise ValidationError("The methodology demands that every error is restated, so there is nothing to decide.")
    correction.state, correction.reason = State.REFERRED, reason
    # Whoever proposed to restate keeps their name on it, and so has no vote on it.
    correction.proposed_by = correction.proposed_by or actor
    correction.save()
    record("correction.referred", actor=actor, subject=correction, after=correction.counts(), reason=reason)
    enqueue("oversight.follow_corrections")


@transaction.atomic
def drop_correction(actor: User, correction: Correction, revision: int, reason: str) -> None:
    """For a suspected error in a definition that turns out to be none."""
    require_reason(reason, _NO_REASON)
    _begin(actor, correction, revision, State.OPEN)
    if correction.cause != Correction.Cause.DEFINITION or correction.differences:
        raise ValidationError("Levels differ, so only the committee can decide to leave them.")
    settle(actor, correction, State.VOID, reason)


def settle(actor: User | None, correction: Correction, state: Correction.State, reason: str = "") -> None:
    """For a decision that has been checked elsewhere, and holds the turn."""
    correction.state = state
    correction.reason = reason if state == State.AGREED else correction.reason
    correction.save()
    record(_SETTLED[state], actor=actor, subject=correction, after=correction.counts(), reason=reason)
    enqueue("publication.correct")


def _begin(actor: User, correction: Correction, revision: int, *states: Correction.State) -> None:
    require_role(actor, Role.STAFF)
    take_turn()
    correction.refresh_from_db()
    if correction.revision != revision or correction.state not in states:
        raise ValidationError("This correction has changed since you opened the page. Look at it again.")


def _require_restatable(correction: Correction) -> None:
    if correction.error:
        raise ValidationError("The index can't be calculated on the data as it stands. Correct that first.")
    if correction.cause == Correction.Cause.DEFINITION and not correction.differences:
        raise ValidationError("An error in a definition is restated by the amendment that corrects it.")
