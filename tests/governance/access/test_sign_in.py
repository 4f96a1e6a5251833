import pytest
from django.contrib.auth import get_user


def sign_in(client, email, password, **more):
    return client.post("/sign-in/", {"login": email, "password": password, **more})


def test_sign_in_and_out(client, cast):
    assert sign_in(client, "Staff@Example.com", cast.password, next="/somewhere/").url == "/somewhere/"
    assert get_user(client) == cast.staff
    assert "signed in as Staff" in client.get("/sign-out/").text
    client.post("/sign-out/")
    assert get_user(client).is_anonymous


def test_a_wrong_password_keeps_the_address_and_says_so(client, cast):
    page = sign_in(client, cast.staff.email, "wrong").text
    assert "match an account" in page
    assert f'value="{cast.staff.email}"' in page
    assert get_user(client).is_anonymous


def test_repeated_failures_lock_the_account_for_a_while(client, cast):
    for _ in range(5):
        sign_in(client, cast.staff.email, "wrong")
    assert "Too many failed attempts" in sign_in(client, cast.staff.email, cast.password).text
    assert get_user(client).is_anonymous


def test_a_flood_of_attempts_gets_our_page(client, cast):
    answers = [sign_in(client, "", "") for _ in range(31)]
    assert answers[-1].status_code == 429
    assert "Wait a few minutes" in answers[-1].text


def test_a_closed_account_cannot_sign_in(client, cast):
    cast.staff.is_active = False
    cast.staff.save()
    assert "This account is closed" in client.get(sign_in(client, cast.staff.email, cast.password).url).text
    assert get_user(client).is_anonymous


@pytest.mark.parametrize("path", ["/signup/", "/accounts/signup/", "/admin/"])
def test_there_is_no_sign_up_and_no_django_admin(client, db, path):
    assert client.get(path).status_code == 404
