import re
from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import ValidationError
from django.test import Client

from governance.access.actions import remove_person, restore_person
from governance.access.models import Token, TokenScope
from governance.access.tokens import make_token
from governance.audit import clock
from governance.audit.models import Entry

NEW_PASSWORD = {"password1": "quite another phrase", "password2": "quite another phrase"}


def token_of(person, *scopes, days=30):
    expires_on = clock.today() + timedelta(days=days)
    return make_token(person, name="Nightly", scopes=scopes or [TokenScope.READ], expires_on=expires_on)


def status_with(secret):
    return Client().get("/api/v1/indices/", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_and_works_to_its_last_day(client, cast, move_clock):
    move_clock("2024-01-01T12:00Z")
    client.force_login(cast.client)
    answer = client.post("/account/tokens/new/", {"name": "Nightly", "scopes": ["read"], "days": 30})
    secret = re.search(r"ixs_[\w-]+", answer.text)[0]
    assert "no-store" in answer["Cache-Control"]
    assert secret not in client.get("/account/").text + str([*Token.objects.values(), *Entry.objects.values()])
    move_clock("2024-01-31T23:00Z")
    assert status_with(secret) == 200
    assert str(Token.objects.get().last_used_on) == "2024-01-31"
    assert "API tokens that expire soon" in client.get("/inbox/").text
    move_clock("2024-02-01T00:00Z")
    assert status_with(secret) == 401


def test_a_token_has_only_scopes_that_its_owners_roles_allow(client, cast):
    client.force_login(cast.committee[0])
    assert re.findall(r'name="scopes" value="(\w+)"', client.get("/account/tokens/new/").text) == ["read", "govern"]
    with pytest.raises(ValidationError, match="scope data"):
        token_of(cast.client, TokenScope.READ, TokenScope.DATA)
    with pytest.raises(ValidationError, match="has passed"):
        token_of(cast.client, days=-1)


@pytest.mark.parametrize(("who", "status"), [("client", 401), ("admin", 401), ("staff", 200)])
def test_its_owner_or_an_admin_revokes_a_token(client, cast, who, status):
    secret = token_of(cast.client)
    client.force_login(getattr(cast, who))
    client.post(f"/account/tokens/{Token.objects.get().pk}/revoke/")
    assert status_with(secret) == status


def test_sessions_and_tokens_end_with_removal_and_do_not_come_back(client, cast):
    secret = token_of(cast.staff)
    client.force_login(cast.staff)
    remove_person(cast.admin, cast.staff, "Left")
    assert cast.staff.roles == []
    restore_person(cast.admin, cast.staff)
    assert (status_with(secret), client.get("/account/").status_code) == (401, 302)
    client.post("/sign-in/", {"login": cast.staff.email, "password": cast.password})
    assert get_user(client).roles == ["staff"]


def test_changing_a_password_is_audited_and_ends_other_sessions(client, cast):
    elsewhere = Client()
    for browser in (client, elsewhere):
        browser.force_login(cast.staff)
    assert "current password" in client.post("/account/password/", NEW_PASSWORD | {"oldpassword": "wrong"}).text
    assert client.post("/account/password/", NEW_PASSWORD | {"oldpassword": cast.password}).url == "/account/"
    assert (Entry.objects.last().action, Entry.objects.last().actor) == ("password.changed", cast.staff)
    assert [browser.get("/account/").status_code for browser in (client, elsewhere)] == [200, 302]


def test_a_forgotten_password_is_reset_by_a_mailed_link_that_works_once(client, cast, smtp, run_jobs, settings):
    settings.SITE_URL = "https://indices.example.com"
    remove_person(cast.admin, cast.other_staff, "Left")
    for email in (cast.staff.email, cast.other_staff.email, "nobody@example.com"):
        assert "Check your mail" in client.post("/sign-in/reset/", {"email": email}, follow=True).text
    run_jobs()
    [message] = smtp.messages
    path = re.search(r"https://indices\.example\.com(\S+)", message.get_content())[1]
    assert "password is changed" in client.post(client.get(path).url, NEW_PASSWORD, follow=True).text
    assert Entry.objects.last().action == "password.reset"
    assert "no longer works" in Client().get(path, follow=True).text
    client.post("/sign-in/", {"login": cast.staff.email, "password": NEW_PASSWORD["password1"]})
    assert get_user(client) == cast.staff
