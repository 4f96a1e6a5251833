"""The pages for people and policies."""

from urllib.parse import parse_qs, urlsplit

import pytest
from django import urls
from django.http import HttpResponse

from governance.access.actions import add_organisation
from governance.access.models import Policy, Role
from governance.audit.models import Entry
from indexsite.urls import urlpatterns as site_patterns

# Proposals belong to a later app, so here a stub stands for their page.
urlpatterns = [*site_patterns, urls.path("propose/", lambda request: HttpResponse(), name="propose_policy")]


def policies(**changes):
    return {name: value for name, value in (Policy.current().values() | changes).items() if value is not False}


@pytest.mark.parametrize("path", ["", "invite/", "mail/", "{}/", "{}/remove/", "{}/reset-two-factor/"])
def test_people_are_for_admins(client, cast, path):
    path = f"/people/{path.format(cast.staff.pk)}"
    assert client.get(path).url.startswith("/sign-in/")
    for person in (cast.staff, cast.committee[0], cast.client):
        client.force_login(person)
        assert client.get(path).status_code == client.post(path).status_code == 403
    client.force_login(cast.admin)
    assert client.get(path).status_code == 200


def test_an_admin_changes_removes_and_restores_a_person(client, cast):
    firm, path = add_organisation(cast.admin, name="Client firm"), cast.staff.get_absolute_url()
    client.force_login(cast.admin)
    client.post(path, {"roles": ["client"], "organisation": firm.pk})
    found = client.get("/people/", {"q": "client firm", "role": "client"}).context["page"]
    assert list(found) == [cast.staff]
    assert "Restore the account" in client.post(f"{path}remove/", {"reason": "Left"}, follow=True).text
    client.post(f"{path}restore/")
    assert [entry.action for entry in Entry.objects.reverse()[:2]] == ["person.restored", "person.removed"]
    assert cast.staff.roles == [Role.CLIENT]


def test_the_last_admin_cannot_go_and_a_refused_form_changes_nothing(client, cast):
    firm, path = add_organisation(cast.admin, name="Client firm"), cast.admin.get_absolute_url()
    client.force_login(cast.admin)
    assert "needs an admin" in client.post(f"{path}remove/", {"reason": "Leaving"}).text
    assert "needs an admin" in client.post(path, {"roles": ["staff"], "organisation": firm.pk}).text
    cast.admin.refresh_from_db()
    assert (cast.admin.roles, cast.admin.organisation) == ([Role.ADMIN], None)


def test_insiders_read_the_policies_and_admins_edit_them(client, cast):
    client.force_login(cast.client)
    assert client.get("/policies/").status_code == 403
    client.force_login(cast.staff)
    assert "<strong>28</strong>" in client.get("/policies/").text
    assert client.post("/policies/", policies(quorum=4, reason="More")).status_code == 403
    client.force_login(cast.admin)
    assert "less than or equal to 25" in client.post("/policies/", policies(quorum=26, reason="More")).text
    assert "from 3 to <strong>4" in client.post("/policies/", policies(quorum=4, reason="More"), follow=True).text


@pytest.mark.urls(__name__)
def test_a_weakening_leads_to_a_proposal_and_saves_nothing(client, cast):
    client.force_login(cast.admin)
    target = urlsplit(client.post("/policies/", policies(quorum=2, notice_days=20, reason="Fewer")).url)
    query = parse_qs(target.query)
    assert (target.path, query["quorum"], query["notice_days"]) == (urls.reverse("propose_policy"), ["2"], ["20"])
    assert (Policy.current().quorum, Policy.current().notice_days) == (3, 14)
