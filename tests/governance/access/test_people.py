import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied, ValidationError

from governance.access.actions import add_person, create_first_admin, set_roles
from governance.access.models import Role, User
from governance.access.permissions import has_role
from governance.audit.models import Entry
from tests.support.database import at_once


def test_a_person_can_hold_several_roles_and_each_change_is_audited(cast):
    set_roles(cast.admin, cast.staff, [Role.COMMITTEE, Role.STAFF], reason="Elected")
    assert cast.staff.roles == [Role.STAFF, Role.COMMITTEE]
    entry = Entry.objects.last()
    assert (entry.action, entry.actor, entry.reason) == ("person.roles_changed", cast.admin, "Elected")
    assert (entry.before, entry.after) == ({"roles": ["staff"]}, {"roles": ["committee", "staff"]})


def test_only_an_admin_manages_people(cast):
    for actor in (cast.staff, cast.committee[0], cast.client):
        with pytest.raises(PermissionDenied, match="role admin"):
            set_roles(actor, actor, [Role.ADMIN])
        with pytest.raises(PermissionDenied):
            add_person(actor, email="new@example.com", name="New", roles=[])


def test_nothing_but_a_role_of_an_active_person_counts(cast):
    cast.client.is_superuser = cast.client.is_staff = True
    cast.staff.is_active = False
    for visitor in (cast.client, cast.staff, AnonymousUser()):
        assert not has_role(visitor, Role.ADMIN, Role.STAFF)
    assert has_role(cast.other_staff, Role.ADMIN, Role.STAFF)


def test_the_last_admin_stays(cast):
    with pytest.raises(ValidationError, match="needs an admin"):
        set_roles(cast.admin, cast.admin, [Role.STAFF])
    assert cast.admin.roles == [Role.ADMIN]


def test_two_admins_cannot_demote_each_other_at_once(transactional_db, cast):
    set_roles(cast.admin, cast.staff, [Role.ADMIN])

    def demote(actor, person):
        try:
            set_roles(actor, person, [])
        except PermissionDenied:
            return "refused"
        return "done"

    outcomes = at_once(lambda: demote(cast.admin, cast.staff), lambda: demote(cast.staff, cast.admin))
    assert sorted(outcomes) == ["done", "refused"]
    assert User.objects.with_role(Role.ADMIN).count() == 1


def test_there_is_one_first_admin(cast):
    with pytest.raises(ValidationError, match="already"):
        create_first_admin(email="second@example.com", name="Second", password=None)


@pytest.mark.parametrize(
    ("email", "password", "cause"),
    [("STAFF@example.com", None, "already exists"), ("staff", None, "valid email"), ("a@example.com", "x", "short")],
)
def test_bad_details_are_refused(cast, email, password, cause):
    with pytest.raises(ValidationError, match=cause):
        add_person(cast.admin, email=email, name="New", roles=[Role.CLIENT], password=password)
