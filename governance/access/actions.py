"""What can be done to people. A refusal is PermissionDenied (not you) or ValidationError (not this, or not now)."""

from collections.abc import Collection

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import Organisation, Role, RoleGrant, User
from governance.access.permissions import require_role
from governance.audit.log import record


def has_admin() -> bool:
    return User.objects.with_role(Role.ADMIN).exists()


@transaction.atomic
def create_first_admin(*, email: str, name: str, password: str | None) -> User:
    """The one account that no admin adds. With no password, the person can't sign in by the form."""
    if has_admin():
        raise ValidationError("This site has an admin already.")
    return _add(None, email, name, [Role.ADMIN], password)


@transaction.atomic
def add_person(actor: User, *, email: str, name: str, roles: Collection[Role], password: str | None = None) -> User:
    require_role(actor, Role.ADMIN)
    return _add(actor, email, name, roles, password)


@transaction.atomic
def set_roles(actor: User, person: User, roles: Collection[Role], *, reason: str = "") -> None:
    # Locked, so that two admins can't take the role from each other at the same moment.
    list(RoleGrant.objects.select_for_update().filter(role=Role.ADMIN).order_by("pk"))
    require_role(actor, Role.ADMIN)
    before = sorted(person.grants.values_list("role", flat=True))
    after = sorted(set(roles))
    if before == after:
        return
    person.grants.exclude(role__in=after).delete()
    RoleGrant.objects.bulk_create(RoleGrant(user=person, role=role) for role in after if role not in before)
    if not has_admin():
        raise ValidationError("The site needs an admin. Give the role to someone else first.")
    record(
        "person.roles_changed",
        actor=actor,
        subject=person,
        before={"roles": before},
        after={"roles": after},
        reason=reason,
    )


@transaction.atomic
def add_organisation(actor: User, *, name: str) -> Organisation:
    require_role(actor, Role.ADMIN)
    organisation = Organisation(name=name.strip())
    organisation.full_clean()
    organisation.save()
    record("organisation.added", actor=actor, subject=organisation)
    return organisation


@transaction.atomic
def set_organisation(actor: User, person: User, organisation: Organisation | None) -> None:
    require_role(actor, Role.ADMIN)
    if person.organisation != organisation:
        before, after = ({"organisation": firm and firm.name} for firm in (person.organisation, organisation))
        person.organisation = organisation
        person.save(update_fields=["organisation"])
        record("person.organisation_changed", actor=actor, subject=person, before=before, after=after)


def _add(actor: User | None, email: str, name: str, roles: Collection[Role], password: str | None) -> User:
    person = User(email=email.strip().lower(), name=name.strip())
    person.full_clean(exclude=["password"])
    if password is not None:
        validate_password(password, person)
    person.set_password(password)
    person.save()
    granted = sorted(set(roles))
    RoleGrant.objects.bulk_create(RoleGrant(user=person, role=role) for role in granted)
    after = {"email": person.email, "name": person.name, "roles": granted}
    record("person.added", actor=actor, subject=person, after=after)
    return person
