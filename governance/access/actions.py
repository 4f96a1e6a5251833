"""What can be done to people. A refusal is PermissionDenied (not you) or ValidationError (not this, or not now)."""

from collections.abc import Collection

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F

from governance.access.models import Organisation, Role, RoleGrant, User
from governance.access.permissions import INSIDERS, require_role
from governance.access.policies import apply_policies
from governance.audit import clock
from governance.audit.log import record, take_turn


def has_admin() -> bool:
    return User.objects.with_role(Role.ADMIN).exists()


@transaction.atomic
def create_first_admin(*, email: str, name: str, password: str | None, one_person: bool = False) -> User:
    """The one account that no admin adds. With no password, the person can't sign in by the form."""
    take_turn()
    if has_admin():
        raise ValidationError("This site has an admin already.")
    admin = _add(None, email, name, INSIDERS if one_person else [Role.ADMIN], password)
    if one_person:
        apply_policies(None, {"one_person_mode": True}, "Chosen at first set-up.")
    return admin


@transaction.atomic
def add_person(actor: User, *, email: str, name: str, roles: Collection[Role], password: str | None = None) -> User:
    take_turn()
    require_role(actor, Role.ADMIN)
    return _add(actor, email, name, roles, password)


@transaction.atomic
def set_roles(actor: User, person: User, roles: Collection[Role], *, reason: str = "") -> None:
    _take_turn_as_admin(actor)
    before = sorted(person.grants.values_list("role", flat=True))
    after = sorted(set(roles))
    if before == after:
        return
    person.grants.exclude(role__in=after).delete()
    RoleGrant.objects.bulk_create(RoleGrant(user=person, role=role) for role in after if role not in before)
    _require_an_admin()
    record(
        "person.roles_changed",
        actor=actor,
        subject=person,
        before={"roles": before},
        after={"roles": after},
        reason=reason,
    )


@transaction.atomic
def remove_person(actor: User, person: User, reason: str) -> None:
    """Their records stay. Their sessions and tokens end, and don't come back if the account is restored."""
    _take_turn_as_admin(actor)
    if not User.objects.filter(pk=person.pk, is_active=True).update(is_active=False):
        raise ValidationError(f"{person} has been removed already.")
    _require_an_admin()
    person.tokens.filter(revoked_at=None).update(revoked_at=clock.now())
    end_sessions(person)
    record("person.removed", actor=actor, subject=person, reason=reason)


@transaction.atomic
def restore_person(actor: User, person: User, reason: str = "") -> None:
    """With the roles, the password and the second factor that they had."""
    _take_turn_as_admin(actor)
    if not User.objects.filter(pk=person.pk, is_active=False).update(is_active=True):
        raise ValidationError(f"{person} has not been removed.")
    person.refresh_from_db()
    record("person.restored", actor=actor, subject=person, after={"roles": sorted(person.roles)}, reason=reason)


def end_sessions(person: User) -> None:
    User.objects.filter(pk=person.pk).update(session_epoch=F("session_epoch") + 1)
    person.refresh_from_db()


@transaction.atomic
def add_organisation(actor: User, *, name: str) -> Organisation:
    take_turn()
    require_role(actor, Role.ADMIN)
    organisation = Organisation(name=name.strip())
    organisation.full_clean()
    organisation.save()
    record("organisation.added", actor=actor, subject=organisation)
    return organisation


@transaction.atomic
def rename_organisation(actor: User, organisation: Organisation, name: str) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    renamed = Organisation.objects.get(pk=organisation.pk)
    old, renamed.name = renamed.name, name.strip()
    if renamed.name != old:
        renamed.full_clean()
        renamed.save()
        record("organisation.renamed", actor=actor, subject=renamed, before={"name": old}, after={"name": renamed.name})


@transaction.atomic
def set_organisation(actor: User, person: User, organisation: Organisation | None) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    if person.organisation != organisation:
        before, after = ({"organisation": firm and firm.name} for firm in (person.organisation, organisation))
        person.organisation = organisation
        person.save(update_fields=["organisation"])
        record("person.organisation_changed", actor=actor, subject=person, before=before, after=after)


def new_account(
    email: str, name: str, roles: Collection[Role], password: str | None, organisation: Organisation | None = None
) -> User:
    """For an action that has checked who asks, and records it."""
    person = User(email=email.strip().lower(), name=name.strip(), organisation=organisation)
    person.full_clean(exclude=["password"])
    if password is not None:
        validate_password(password, person)
    person.set_password(password)
    person.save()
    RoleGrant.objects.bulk_create(RoleGrant(user=person, role=role) for role in set(roles))
    return person


def _add(actor: User | None, email: str, name: str, roles: Collection[Role], password: str | None) -> User:
    person = new_account(email, name, roles, password)
    after = {"email": person.email, "name": person.name, "roles": sorted(person.roles)}
    record("person.added", actor=actor, subject=person, after=after)
    return person


def _take_turn_as_admin(actor: User) -> None:
    """Asked of the database, in turn, so that two admins can't remove each other at the same moment."""
    take_turn()
    require_role(User.objects.get(pk=actor.pk), Role.ADMIN)


def _require_an_admin() -> None:
    if not has_admin():
        raise ValidationError("The site needs an admin. Give the role to someone else first.")
