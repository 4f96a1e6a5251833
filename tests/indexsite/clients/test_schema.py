"""The OpenAPI description covers every route, and the routes keep to it."""

import re
from datetime import date

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.urls import URLResolver, get_resolver
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from governance.access.models import Role, RoleGrant, TokenScope
from governance.access.tokens import make_token

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def routes(resolver, prefix="/"):
    for entry in resolver.url_patterns:
        path = prefix + str(entry.pattern)
        yield from routes(entry, path) if isinstance(entry, URLResolver) else [path]


def test_every_route_is_described(db, client):
    described = {re.sub(r"{\w+}", "*", path) for path in client.get("/api/v1/schema/?format=json").json()["paths"]}
    known = {re.sub(r"<.+?>", "*", path) for path in routes(get_resolver()) if path.startswith("/api/v1/")}
    assert known - described == {"/api/v1/"}
    assert "<script>" not in client.get("/api/v1/").text


@pytest.fixture
def application():
    """Like Django's test client, it must leave the test's connection open."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_schemathesis_finds_no_server_error_and_no_mismatch(pair, cast, application, tick):
    RoleGrant.objects.create(user=cast.staff, role=Role.COMMITTEE)
    token = make_token(cast.staff, name="Test", scopes=list(TokenScope), expires_on=date(2030, 1, 1))
    tick("2024-01-13T13:00Z")
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", application)
    headers, answered = {"Authorization": f"Bearer {token}", "Accept-Encoding": "identity"}, set()
    # Reading comes first, since new data would put the daily files out of date.
    for operation in sorted((found.ok() for found in schema.get_all_operations()), key=lambda o: o.method != "get"):

        @given(operation.as_strategy())
        @settings(
            max_examples=2,
            derandomize=True,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        def conforms(case):
            real = {"code": "PAIR", "day": "2024-01-12"}
            case.path_parameters |= {name: real[name] for name in real.keys() & case.path_parameters.keys()}
            answer = case.call_and_validate(headers=headers, checks=CHECKS)
            answered.update([case.path] if answer.status_code < 300 else [])

        conforms()
    assert {"/api/v1/indices/{code}/levels/{day}/", "/api/v1/indices/{code}/files/opening/"} <= answered
