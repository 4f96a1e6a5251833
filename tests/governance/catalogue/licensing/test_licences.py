from datetime import date

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied, ValidationError

from governance.access.actions import add_organisation, set_organisation
from governance.audit.models import Entry
from governance.catalogue.licensing.actions import change_licence, end_licence, grant_licence
from governance.catalogue.licensing.downloads import log_download
from governance.catalogue.models import Download, Licence, Scope
from governance.catalogue.visibility import Viewer
from tests.support import indices

TODAY = date(2024, 1, 13)


@pytest.fixture
def index(cast, move_clock):
    move_clock(indices.SATURDAY_NOON)
    return indices.add_family(indices.PAIR, "restricted").indices.get()


@pytest.fixture
def firm(cast):
    set_organisation(cast.admin, cast.client, add_organisation(cast.admin, name="Client firm"))
    return cast.client.organisation


def test_an_admin_grants_changes_and_ends_a_licence(client, cast, index, firm):
    def scopes():
        return [scope for scope in Scope if Viewer(cast.client).may(index, scope)]

    client.force_login(cast.admin)
    terms, new = {"scopes": ["levels"], "starts_on": TODAY}, f"/clients/{firm.pk}/licences/new/"
    assert "end before it starts" in client.post(new, terms | {"family": index.family_id, "ends_on": "2024-01-12"}).text
    client.post(new, terms | {"family": index.family_id})
    assert scopes() == [Scope.LEVELS]
    page = Licence.objects.get().get_absolute_url()
    client.post(page, terms | {"scopes": ["weights", "levels"]})
    assert scopes() == [Scope.LEVELS, Scope.WEIGHTS]
    entry = Entry.objects.last()
    assert (entry.before, entry.after) == ({"scopes": ["levels"]}, {"scopes": ["levels", "weights"]})
    assert "Ended" in client.post(page, {"end": "", "end-reason": "Unpaid"}, follow=True).text
    assert scopes() == []
    with pytest.raises(ValidationError, match="ended already"):
        end_licence(cast.admin, Licence.objects.get())


def test_only_admins_keep_licences(client, cast, index, firm):
    licence = grant_licence(cast.admin, firm, index.family, [Scope.LEVELS], TODAY)
    for person in (cast.staff, cast.client):
        with pytest.raises(PermissionDenied):
            change_licence(person, licence, list(Scope), TODAY, None)
        with pytest.raises(PermissionDenied):
            end_licence(person, licence)
        client.force_login(person)
        for path in ("/clients/", firm.get_absolute_url(), licence.get_absolute_url()):
            assert client.get(path).status_code == 403


def test_organisations_have_distinct_names(client, cast, firm):
    client.force_login(cast.admin)
    assert "already exists" in client.post("/clients/", {"name": "Client firm"}).text
    other = client.post("/clients/", {"name": "Other firm"}).url
    assert "already exists" in client.post(other, {"name": "Client firm"}).text
    assert "<h1>Third firm" in client.post(other, {"name": "Third firm"}, follow=True).text


def test_only_downloads_under_a_licence_are_logged(client, cast, index, firm):
    log_download(Viewer(cast.client), index, "before the licence")
    grant_licence(cast.admin, firm, index.family, [Scope.LEVELS], TODAY)
    for visitor in (AnonymousUser(), cast.staff, cast.client):
        log_download(Viewer(visitor), index, "levels as CSV")
    assert list(Download.objects.values_list("person", "what")) == [(cast.client.pk, "levels as CSV")]
    client.force_login(cast.admin)
    assert "levels as CSV" in client.get(firm.get_absolute_url()).text


def test_a_licence_that_ends_within_thirty_days_shows_until_it_is_renewed(client, cast, index, firm, move_clock):
    def is_warned(person):
        client.force_login(person)
        return "icences that end soon" in client.get("/inbox/").text

    grant_licence(cast.admin, firm, index.family, [Scope.LEVELS, Scope.WEIGHTS], TODAY, date(2024, 2, 13))
    assert not is_warned(cast.client)
    assert "Your licences" in client.get("/inbox/").text
    move_clock("2024-01-14T12:00Z")
    assert is_warned(cast.admin)
    assert is_warned(cast.client)
    assert "Ends soon" in client.get("/account/").text
    grant_licence(cast.admin, firm, index.family, [Scope.LEVELS], date(2024, 2, 14))
    assert is_warned(cast.client)
    grant_licence(cast.admin, firm, index.family, [Scope.WEIGHTS], date(2024, 2, 14))
    assert not is_warned(cast.client)
