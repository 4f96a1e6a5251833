import re

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import PermissionDenied
from django.test import Client

from governance.access.models import Policy, Role
from governance.access.policies import set_policies
from governance.access.two_factor import is_set_up, reset_two_factor
from governance.audit.models import Entry
from tests.support.authenticator import code_for

SET_UP = "/account/two-factor/on/"


@pytest.fixture
def strict(cast):
    set_policies(cast.admin, {"two_factor_committee": True}, "As by default")
    return cast


def sign_in(person, password):
    browser = Client()
    browser.post("/sign-in/", {"login": person.email, "password": password})
    return browser


def set_up(browser, password):
    """Gives the app's key and the recovery codes."""
    page = browser.post(browser.get(SET_UP).url, {"password": password}, follow=True).text
    key = re.search(r'id="key">(\w+)', page)[1]
    return key, re.findall(r"(\d{8})&#10;", browser.post(SET_UP, {"code": code_for(key)}, follow=True).text)


def test_by_default_admins_and_the_committee_need_it_outside_the_demo(settings):
    assert Policy().two_factor_roles == [Role.COMMITTEE, Role.ADMIN]
    settings.DEMO = True
    assert Policy().two_factor_roles == []


def test_nothing_comes_before_setting_it_up(strict):
    browser = sign_in(strict.committee[0], strict.password)
    for path in ("/", "/inbox/", "/trail/", "/account/tokens/new/", "/account/password/"):
        assert browser.get(path).url == browser.post(path).url == SET_UP
    assert browser.get("/inbox/", headers={"HX-Request": "true"})["HX-Redirect"] == SET_UP
    answer = browser.get("/api/v1/indices/")
    assert (answer.status_code, answer.json()["code"]) == (403, "two_factor_required")
    assert sign_in(strict.staff, strict.password).get("/inbox/").status_code == 200
    set_up(browser, strict.password)
    assert Entry.objects.last().action == "two_factor.turned_on"
    assert browser.get("/inbox/").status_code == browser.get("/api/v1/indices/").status_code == 200


def test_a_session_opened_by_password_alone_ends_when_it_is_set_up(strict):
    first, second = (sign_in(strict.committee[0], strict.password) for _ in range(2))
    set_up(first, strict.password)
    assert second.get("/inbox/").url.startswith("/sign-in/")


def test_signing_in_then_takes_a_code_and_each_works_once(strict):
    member = strict.committee[0]
    browser = sign_in(member, strict.password)
    key, recovery = set_up(browser, strict.password)
    assert len(recovery) == 10
    assert recovery[0] not in browser.get("/account/two-factor/codes/").text

    def gets_in(code):
        browser = sign_in(member, strict.password)
        assert "Enter your code" in browser.get("/sign-in/code/").text
        browser.post("/sign-in/code/", {"code": code})
        return get_user(browser) == member

    from_app = code_for(key, 1)
    assert [gets_in(code) for code in ("1", from_app, from_app, recovery[0], recovery[0])] == [0, 1, 0, 1, 0]


def test_only_someone_whose_role_does_not_need_it_can_turn_it_off(strict):
    for person, stays in ((strict.committee[0], True), (strict.staff, False)):
        browser = sign_in(person, strict.password)
        set_up(browser, strict.password)
        browser.post("/account/two-factor/codes/new/")
        assert browser.post("/account/two-factor/off/", follow=True).status_code == 200
        assert is_set_up(person) == stays
        assert Entry.objects.last().action == ("two_factor.codes_replaced" if stays else "two_factor.turned_off")


def test_another_admin_resets_a_lost_second_factor(strict, client):
    member = strict.committee[0]
    browser = sign_in(member, strict.password)
    set_up(browser, strict.password)
    for actor, person in ((strict.staff, member), (strict.admin, strict.admin)):
        with pytest.raises(PermissionDenied):
            reset_two_factor(actor, person, "Lost")
    client.force_login(strict.admin)
    client.post(f"/people/{member.pk}/reset-two-factor/", {"reason": "Lost phone, asked in person"})
    assert browser.get("/inbox/").url.startswith("/sign-in/")
    assert sign_in(member, strict.password).get("/inbox/").url == SET_UP
