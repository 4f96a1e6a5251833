"""Changing the policies. An admin may tighten them, but only the committee may weaken them."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import Policy, Role, User
from governance.access.permissions import require_role
from governance.audit.log import record, require_reason, take_turn
from governance.audit.models import Entry

BOUNDS = {
    "consultation_days": (1, 365),
    "voting_days": (1, 90),
    "quorum": (1, 25),
    "notice_days": (0, 365),
    "termination_notice_days": (0, 730),
    "component_notice_days": (0, 60),
    "event_notice_days": (0, 60),
    "restatement_days": (0, 60),
    "review_months": (1, 36),
}
# Every other policy is weaker when it is lower, or off.
_WEAKER_WHEN_HIGHER = {"restatement_days", "review_months", "one_person_mode"}


class NeedsCommittee(ValidationError):
    """The change is sound, but has to be proposed."""


def label(name: str) -> str:
    return next(str(field.verbose_name) for field in Policy._meta.fields if field.name == name)


def faults(new: Mapping[str, Any]) -> dict[str, str]:
    """What is wrong with each value, by field. Here and below, `new` may name only some of the policies."""
    known, found = Policy().values(), {}
    for name, value in new.items():
        if name not in known:
            found[name] = "There is no such policy."
        elif name in BOUNDS:
            least, most = BOUNDS[name]
            if type(value) is not int or not least <= value <= most:
                found[name] = f"Enter a whole number from {least} to {most}."
        elif not isinstance(value, bool):
            found[name] = "This is either on or off."
    return found


def weakenings(new: Mapping[str, Any]) -> list[str]:
    """The fields that these values, which have no faults, would weaken."""
    return [
        name
        for name, old in Policy.current().values().items()
        if name in new and (new[name] > old if name in _WEAKER_WHEN_HIGHER else new[name] < old)
    ]


def has_had_committee() -> bool:
    """Asked of the audit log too, which can't forget, so that taking the roles away changes nothing."""
    if User.objects.with_role(Role.COMMITTEE).exists():
        return True
    grants = Entry.objects.filter(action__in=["person.added", "person.joined", "person.roles_changed"])
    return any(Role.COMMITTEE in after["roles"] for after in grants.values_list("after", flat=True))


@transaction.atomic
def set_policies(actor: User, new: Mapping[str, Any], reason: str) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    if found := faults(new):
        raise ValidationError(found)
    require_reason(reason, "Say why the policies change.")
    if (weakened := weakenings(new)) and has_had_committee():
        raise NeedsCommittee(f"Only the committee can weaken a policy: {'; '.join(map(label, weakened))}.")
    apply_policies(actor, new, reason)


@transaction.atomic
def apply_policies(actor: User | None, new: Mapping[str, Any], reason: str) -> None:
    """For a caller that has made the checks, such as an approved proposal."""
    take_turn()
    policy = Policy.current()
    old = policy.values()
    if changed := {name: value for name, value in new.items() if value != old[name]}:
        for name, value in changed.items():
            setattr(policy, name, value)
        policy.save()
        before = {name: old[name] for name in changed}
        record("policy.changed", actor=actor, subject=policy, before=before, after=changed, reason=reason)
