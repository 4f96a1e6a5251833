"""The audit log: each entry's hash covers the one before, so no entry can change unnoticed."""

import re
from collections.abc import Mapping

from django.apps import apps
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.exceptions import ValidationError
from django.db import connection, models
from django.db.transaction import TransactionManagementError

from governance.audit import canonical, clock
from governance.audit.append_only import SealedModel
from governance.audit.faults import Fault
from governance.audit.models import ChainHead, Entry


def take_turn() -> ChainHead:
    """Make other actions wait until this transaction ends, so that what it checks stays true until it has written."""
    return ChainHead.objects.select_for_update().get_or_create(pk=1)[0]


def record(
    action: str,
    *,
    actor: AbstractBaseUser | None,
    subject: models.Model,
    about: models.Model | None = None,
    before: Mapping[str, object] | None = None,
    after: Mapping[str, object] | None = None,
    reason: str = "",
) -> Entry:
    """Add an entry, in the transaction that makes the change. `actor=None` is the system.

    `about` is the record on whose page the entry shows, if that is not the subject: a vote's proposal, say.
    """
    if not connection.in_atomic_block:
        raise TransactionManagementError("An audit entry belongs in the transaction of the change that it records.")
    if not re.fullmatch(r"[a-z_]+(\.[a-z_]+)+", action):
        raise ValueError(f"An action has a dotted name, such as 'person.added', not {action!r}.")
    head = take_turn()
    entry = Entry(
        number=head.number + 1,
        at=clock.now(),
        action=action,
        actor_id=actor.pk if actor else None,
        actor_name=str(actor) if actor else "System",
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject_name=str(subject),
        seal=subject.seal() if isinstance(subject, SealedModel) else "",
        trail=trail_of(about or subject),
        before=canonical.plain(dict(before or {})),
        after=canonical.plain(dict(after or {})),
        reason=reason,
        previous_hash=head.hash,
    )
    entry.hash = entry.content_hash()
    entry.save(force_insert=True)
    head.number, head.hash = entry.number, entry.hash
    head.save()
    return entry


def require_reason(reason: str, refusal: str = "Say why. The reason is kept in the audit trail.") -> None:
    if not reason.strip():
        raise ValidationError({"reason": refusal})


def trail_of(subject: models.Model) -> str:
    return f"{subject._meta.label_lower}:{subject.pk}"


def verify_seals() -> str:
    """Check that the sealed rows are those that the log speaks of, or raise the first Fault."""
    count = 0
    for model in (model for model in apps.get_models() if issubclass(model, SealedModel)):
        entries = Entry.objects.filter(subject_type=model._meta.label_lower)
        # Read before the rows, and again for a row that a running site has added since.
        unseen = {entry.subject_id: entry for entry in entries.only("subject_id", "subject_name", "seal", "action")}
        for row in model._base_manager.order_by("pk").iterator(chunk_size=20):
            entry = unseen.pop(str(row.pk), None) or entries.filter(subject_id=row.pk).first()
            if entry is None:
                raise Fault(f"{row} is in no audit entry")
            if entry.seal != row.seal():
                raise Fault(f"{entry.subject_name} has been changed since {entry}")
            count += 1
        for entry in unseen.values():
            raise Fault(f"{entry.subject_name}, recorded in {entry}, is missing")
    return f"Sealed records: {count:,}, all as the log recorded them"


def verify_chain() -> str:
    """Check every entry and return a line with the chain's head, or raise the first Fault."""
    # Read first, since a running site may add entries meanwhile.
    head = _head()
    last = ChainHead()
    for entry in Entry.objects.iterator():
        if entry.number != last.number + 1:
            raise Fault(f"audit entry {last.number + 1} is missing")
        if entry.hash != entry.content_hash() or (entry.number == head.number and entry.hash != head.hash):
            raise Fault(f"{entry} has been changed")
        if entry.previous_hash != last.hash:
            raise Fault(f"{entry} doesn't follow from entry {last.number}: one of the two has been replaced")
        last.number, last.hash = entry.number, entry.hash
    if last.number < head.number:
        raise Fault(f"audit entry {last.number + 1} is missing")
    if last.number > (end := _head().number):
        raise Fault(f"audit entry {end + 1} stands after the recorded end of the log")
    return f"Audit log: {last.number:,} {'entry' if last.number == 1 else 'entries'}, head {last.hash}"


def _head() -> ChainHead:
    return ChainHead.objects.first() or ChainHead()
