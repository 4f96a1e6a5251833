"""What every page shares: notices, errors, static files and the health check."""

import gzip
import re

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import OperationalError, connection
from django.http import Http404
from django.test import Client
from django.urls import path
from rest_framework import exceptions
from rest_framework.decorators import api_view, permission_classes

from governance.access.models import User
from indexsite import urls
from indexsite.demo.accounts import create_accounts

ERRORS = {
    "denied": PermissionDenied("This needs the role staff."),
    "hidden": Http404("A private index"),
    "refused": ValidationError("Not now."),
    "field": ValidationError({"date": "Not a date."}),
    "throttled": exceptions.Throttled(wait=7),
    "bug": ZeroDivisionError("internal detail"),
}


def fail(request, name):
    raise ERRORS[name]


urlpatterns = [
    path("fail/<name>", fail),
    path("api/fail/<name>", api_view()(permission_classes([])(lambda request, name: fail(request, name)))),
    path("api/unmarked", api_view()(lambda request: None)),
    *urls.urlpatterns,
]
handler404, handler500 = urls.handler404, urls.handler500
pytestmark = [pytest.mark.django_db, pytest.mark.urls(__name__)]


@pytest.fixture
def client():
    return Client(raise_request_exception=False)


def refuse_queries(*_):
    raise OperationalError


def test_an_empty_site_says_how_to_make_the_first_admin(client, request):
    assert "indexsite create-admin" in client.get("/").text
    assert "indexsite create-admin" in client.get("/sign-in/").text
    request.getfixturevalue("cast")
    assert "create-admin" not in client.get("/").text


@pytest.mark.parametrize("path", ["/", "/sign-in/", "/nowhere/", "/fail/denied", "/fail/bug"])
@pytest.mark.parametrize(("data", "words"), [(None, "data is simulated"), ("/data", "levels are not official")])
def test_every_demo_page_says_what_it_is(client, settings, path, data, words):
    assert "not affiliated" not in client.get(path).text
    settings.DEMO, settings.DEMO_DATA = True, data
    page = client.get(path).text
    assert words in page
    assert "not affiliated with Solactive" in page


def test_the_demo_offers_its_nine_accounts(client, settings):
    settings.DEMO = True
    create_accounts()
    create_accounts()
    assert len(re.findall(r'name="email" value=', client.get("/sign-in/").text)) == User.objects.count() == 9
    answer = client.post("/sign-in/demo/", {"email": "staff-2@demo.example", "next": "https://elsewhere.example/"})
    assert answer.url == "/inbox/"
    assert get_user(client).roles == ["staff"]


def test_a_real_site_has_no_one_click_sign_in(client):
    create_accounts()
    assert "demo.example" not in client.get("/sign-in/").text
    assert client.post("/sign-in/demo/", {"email": "admin@demo.example"}).status_code == 404


def test_one_click_sign_in_is_for_the_demos_own_accounts(client, settings, cast):
    settings.DEMO = True
    assert client.post("/sign-in/demo/", {"email": cast.admin.email}).status_code == 404


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [("denied", 403, "needs the role staff"), ("hidden", 404, "no such page"), ("bug", 500, "on our side")],
)
def test_error_pages_are_ours(client, name, status, words):
    answer = client.get(f"/fail/{name}")
    assert answer.status_code == status
    assert words in answer.text
    assert not re.search("private index|internal detail", answer.text)


def test_a_stale_form_gets_our_page():
    answer = Client(enforce_csrf_checks=True).post("/sign-in/")
    assert answer.status_code == 403
    assert "form has expired" in answer.text


@pytest.mark.parametrize(
    ("path", "status", "body"),
    [
        ("nowhere", 404, {"code": "not_found", "detail": "Not found."}),
        ("fail/hidden", 404, {"code": "not_found", "detail": "Not found."}),
        ("fail/denied", 403, {"code": "permission_denied", "detail": "This needs the role staff."}),
        ("unmarked", 401, {"code": "not_authenticated", "detail": "Authentication credentials were not provided."}),
        ("fail/refused", 400, {"code": "invalid", "detail": "Not now.", "fields": {}}),
        (
            "fail/field",
            400,
            {"code": "invalid", "detail": "The request is not valid.", "fields": {"date": ["Not a date."]}},
        ),
        ("fail/bug", 500, {"code": "error", "detail": "The server failed to answer this request."}),
    ],
)
def test_api_errors_have_one_shape(client, path, status, body):
    answer = client.get(f"/api/{path}")
    assert (answer.status_code, answer.json()) == (status, body)


def test_a_throttled_caller_is_told_how_long_to_wait(client):
    assert client.get("/api/fail/throttled")["Retry-After"] == "7"


def test_without_its_database_the_site_is_unhealthy_and_still_has_its_error_page(client):
    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(refuse_queries):
        assert client.get("/healthz").status_code == 503
        assert "on our side" in client.get("/").text


def test_static_files_are_versioned_cached_and_compressed(client):
    address = re.search(r"/static/site\.css\?v=[\w-]+", client.get("/").text)[0]
    answer = client.get(address, headers={"Accept-Encoding": "gzip"})
    assert "max-age=31536000" in answer["Cache-Control"]
    assert b"--accent" in gzip.decompress(answer.getvalue())
