import re

import pytest
from django.contrib.auth import get_user
from django.test import Client

from governance.access.actions import add_organisation, set_organisation
from governance.access.models import Mail, Organisation
from governance.catalogue.models import AccessRequest, Licence, Scope
from governance.catalogue.visibility import Viewer
from tests.support import indices

PAGE = "/request-access/"
ASKING = {"name": "Fund manager", "email": "manager@example.com", "firm": "Fund firm"}


@pytest.fixture
def index(cast):
    return indices.add_family(indices.PAIR, "restricted").indices.get()


@pytest.fixture
def admin(cast):
    browser = Client()
    browser.force_login(cast.admin)
    return browser


def grant(admin, index, **more):
    terms = {"family": index.family_id, "scopes": ["levels"], "starts_on": "2024-01-01", **more}
    return admin.post(AccessRequest.objects.last().get_absolute_url(), terms, follow=True).text


def test_from_a_visitors_request_to_a_client_with_a_licence(client, cast, admin, index):
    assert 'value="PAIR" selected' in client.get(PAGE, {"index": "pair"}).text
    client.post(PAGE, ASKING | {"index": "PAIR"})
    assert list(Mail.objects.values_list("to", flat=True)) == [cast.admin.email]
    assert "Fund firm" in admin.get("/inbox/").text
    link = re.search(r"/join/[\w-]+/", grant(admin, index))[0]
    client.post(link, {"password": "quite another phrase", "again": "quite another phrase"})
    assert Viewer(get_user(client)).may(index, Scope.LEVELS)
    assert "answered already" in grant(admin, index)
    assert "Fund firm" not in admin.get("/inbox/").text


def test_a_colleague_joins_the_organisation_only_if_the_admin_chooses_it(client, admin, index):
    client.post(PAGE, ASKING)
    grant(admin, index)
    client.post(PAGE, ASKING | {"email": "colleague@example.com"})
    assert "Fund firm already" in grant(admin, index)
    assert "/join/" in grant(admin, index, organisation=Organisation.objects.get().pk)
    assert Licence.objects.count() == 1


def test_a_request_never_moves_a_client_to_another_organisation(client, cast, admin, index):
    set_organisation(cast.admin, cast.client, add_organisation(cast.admin, name="Client firm"))
    client.force_login(cast.client)
    client.post(PAGE, ASKING)
    assert AccessRequest.objects.get().email == cast.client.email
    assert "belongs to Client firm" in grant(admin, index)
    assert "is granted" in grant(admin, index, organisation=cast.client.organisation_id)
    assert Viewer(cast.client).may(index, Scope.LEVELS)


def test_a_private_index_looks_like_one_that_does_not_exist(client, cast):
    indices.add_family(indices.PAIR, "private")

    def seen(code):
        pages = client.get(PAGE, {"index": code}).text + client.post(PAGE, ASKING | {"index": code}).text
        return re.sub(rf'value="\w{{64}}"|%3D{code}', "", pages)

    assert seen("PAIR") == seen("NONE")
    assert "Two Shares" not in seen("PAIR")
    assert not AccessRequest.objects.exists()


def test_the_sixth_request_in_an_hour_is_refused_and_keeps_its_text(client, cast):
    answers = [client.post(PAGE, ASKING) for _ in range(6)]
    assert [answer.status_code for answer in answers] == [302] * 5 + [429]
    assert "Fund firm" in answers[-1].text
    assert AccessRequest.objects.count() == 5


@pytest.mark.parametrize(("answer", "mails"), [("We license only funds.", 1), ("", 0)])
def test_a_refusal_is_mailed_if_it_has_words(client, admin, answer, mails):
    client.post(PAGE, ASKING)
    admin.post(AccessRequest.objects.get().get_absolute_url(), {"decline": "", "answer": answer})
    assert AccessRequest.objects.get().state == "declined"
    assert Mail.objects.filter(to=ASKING["email"]).count() == mails
