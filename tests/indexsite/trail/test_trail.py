import csv
import io

import pytest
from django.template import Context, Template
from django.utils.html import strip_tags

from governance.access.actions import set_roles
from governance.access.models import Role
from governance.access.policies import set_policies
from governance.audit.log import record
from governance.audit.models import Entry
from indexsite.trail import views


@pytest.fixture
def history(cast, move_clock, client):
    """Entries 1 to 7 add the cast. Entry 8 is late on 1 March 2031, and 9 early on the 2nd."""
    move_clock("2031-03-01T23:59Z")
    set_roles(cast.admin, cast.staff, [Role.STAFF, Role.ADMIN], reason="=Cover <b>in summer</b>")
    move_clock("2031-03-02T00:00Z")
    set_policies(cast.staff, {"quorum": 4}, "A larger committee")
    client.force_login(cast.other_staff)
    return cast


def exported(client, **filters):
    return list(csv.DictReader(io.StringIO(client.get("/trail/export.csv", filters).getvalue().decode())))


def test_entries_are_sentences_with_before_and_after_and_the_head(client, history):
    page = client.get("/trail/").text
    assert "Admin changed the roles of Staff" in strip_tags(page)
    assert "Fewest votes that decide a proposal: from 3 to 4" in strip_tags(page)
    assert "&lt;b&gt;in summer" in page
    assert Entry.objects.last().hash in page


def test_a_record_is_linked_for_those_who_may_open_it(client, history):
    link = f'<a href="/people/{history.staff.pk}/">Staff</a>'
    assert '<a href="/policies/">the policies</a>' in client.get("/trail/").text
    assert link not in client.get("/trail/").text
    client.force_login(history.admin)
    assert link in client.get("/trail/").text


def test_the_page_and_the_export_filter_alike(client, history, monkeypatch):
    monkeypatch.setattr(views, "_CHUNK", 4)
    for filters, numbers in [
        ({}, [1, 2, 3, 4, 5, 6, 7, 8, 9]),
        ({"person": history.staff.pk}, [9]),
        ({"person": "system"}, [1]),
        ({"action": "policy"}, [9]),
        ({"action": "person.roles_changed"}, [8]),
        ({"record": f"access.user:{history.staff.pk}"}, [2, 8]),
        ({"since": "2031-03-01", "until": "2031-03-01"}, [8]),
        ({"since": "2031-03-02", "until": "9999-12-31"}, [9]),
        ({"text": "SUMMER changed"}, [8]),
        ({"text": "client@example.com"}, [7]),
    ]:
        assert [entry.number for entry in client.get("/trail/", filters).context["page"]] == numbers[::-1], filters
        assert [int(row["number"]) for row in exported(client, **filters)] == numbers, filters


def test_the_export_has_the_chain_and_no_formula(client, history):
    *_, roles, policy = exported(client)
    assert (roles["reason"], roles["after"]) == ("'=Cover <b>in summer</b>", '{"roles": ["admin", "staff"]}')
    assert (policy["sentence"], policy["previous_hash"]) == ("Staff changed the policies", roles["hash"])


@pytest.mark.parametrize("path", ["/trail/", "/trail/export.csv"])
def test_bad_filters_and_outsiders_get_no_entries(client, history, path):
    for filters in ({"since": "soon"}, {"person": "x"}, {"record": "\0"}):
        answer = client.get(path, filters)
        assert (answer.status_code, "summer" in answer.text) == (400, False)
    client.force_login(history.client)
    assert client.get(path).status_code == 403


def test_a_records_own_trail_has_its_last_ten_entries_for_insiders(cast):
    for _ in range(11):
        record("person.forgotten_deed", actor=None, subject=cast.client)
    own = Template("{% own_trail record %}")
    shown = own.render(Context({"record": cast.client, "user": cast.staff}))
    assert shown.count("System did “person.forgotten_deed” to Client") == 10
    assert f'/trail/?record=access.user%3A{cast.client.pk}">All 12 entries' in shown
    assert own.render(Context({"record": cast.client, "user": cast.client})).strip() == ""
