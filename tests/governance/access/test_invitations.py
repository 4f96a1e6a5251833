import re
from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client

from governance.access.actions import add_organisation, remove_person, set_roles
from governance.access.invitations import invite, withdraw_invitation
from governance.access.models import Invitation, Role, User
from governance.audit import clock
from governance.audit.models import Entry

NEW = {"email": "New@example.com", "name": "New client", "roles": [Role.CLIENT]}
PASSWORD = {"password": "quite another phrase", "again": "quite another phrase"}


def test_without_a_mail_server_the_admin_copies_a_link_that_works_once(client, cast):
    client.force_login(cast.admin)
    firm = add_organisation(cast.admin, name="Client firm")
    path = re.search(r"/join/[\w-]+/", client.post("/people/invite/", NEW | {"organisation": firm.pk}).text)[0]
    assert "new@example.com" in client.get("/people/").text
    guest = Client()
    assert "too short" in guest.post(path, {"password": "short", "again": "short"}).text
    assert "passwords differ" in guest.post(path, PASSWORD | {"again": "other"}).text
    assert guest.post(path, PASSWORD).url == "/inbox/"
    person = get_user(guest)
    assert (person.email, person.roles, person.organisation) == ("new@example.com", [Role.CLIENT], firm)
    assert Client().post(path, PASSWORD).status_code == 404
    assert path.split("/")[2] not in str([*Entry.objects.values(), *Invitation.objects.values()])


def test_with_a_mail_server_only_the_invited_person_gets_the_link(client, cast, smtp, run_jobs, settings):
    settings.SITE_URL = "https://indices.example.com"
    client.force_login(cast.admin)
    assert "/join/" not in client.post("/people/invite/", NEW, follow=True).text
    run_jobs()
    path = re.search(r"https://indices\.example\.com(/join/\S+)", smtp.to("new@example.com")[0].get_content())[1]
    assert "Welcome, New client" in Client().get(path).text


@pytest.mark.parametrize("fate", ["expired", "withdrawn", "replaced", "inviter removed"])
def test_a_link_that_has_lapsed_makes_no_account(client, cast, move_clock, fate):
    path = invite(cast.admin, **NEW)
    move_clock(clock.now() + timedelta(days=6, hours=23))
    assert client.get(path).status_code == 200
    if fate == "expired":
        move_clock(clock.now() + timedelta(hours=1))
    elif fate == "withdrawn":
        withdraw_invitation(cast.admin, Invitation.objects.get())
    elif fate == "replaced":
        client.force_login(cast.admin)
        assert "/join/" in client.post(f"/people/invitations/{Invitation.objects.get().pk}/renew/").text
    else:
        set_roles(cast.admin, cast.staff, [Role.ADMIN])
        remove_person(cast.staff, cast.admin, "Left")
    assert client.post(path, PASSWORD).status_code == 404
    assert not User.objects.filter(email="new@example.com").exists()


def test_an_invitation_never_opens_an_existing_account(cast):
    remove_person(cast.admin, cast.other_staff, "Left")
    for person in (cast.staff, cast.other_staff):
        with pytest.raises(ValidationError, match="has an account"):
            invite(cast.admin, **NEW | {"email": person.email.upper()})


def test_only_an_admin_invites_and_only_to_a_role(cast):
    with pytest.raises(PermissionDenied):
        invite(cast.staff, **NEW)
    with pytest.raises(ValidationError, match="at least one role"):
        invite(cast.admin, **NEW | {"roles": []})
