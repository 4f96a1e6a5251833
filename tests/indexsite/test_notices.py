"""The notice desk, by page and by API."""

from datetime import date

import pytest
from django.test import Client

from governance.access.tokens import make_token
from governance.announcements.models import Draft
from governance.announcements.terms import TYPES
from tests.governance.announcements.support import SPLIT, check, enter, fingerprint, load_events, stored_events

API = "/api/v1/announcements/"
TERMS = {"ex_date": "2024-01-18", "instrument": "AAA", "type": "split", "ratio": 2}


@pytest.fixture
def api():
    def caller(person, scopes=("read", "announce")):
        secret = make_token(person, name="Test", scopes=scopes, expires_on=date(2025, 1, 1))
        client = Client(headers={"Authorization": f"Bearer {secret}"})
        return lambda method, path="", **body: getattr(client, method)(
            API + path, body, content_type="application/json"
        )

    return caller


def test_the_form_asks_only_for_the_fields_of_its_type(cast, client):
    client.force_login(cast.staff)
    always = {"type", "instrument", "ex_date", "short_reason", "body", "stamp"}
    asked = {name: client.get(f"/notices/new/?type={name}").context["form"].fields.keys() - always for name in TYPES}
    assert (asked["split"], asked["insolvency"]) == ({"ratio"}, set())
    assert asked["rights_issue"] == {"ratio", "amount", "currency"}
    assert client.get("/notices/new/?kind=corporate_action").status_code == 404


def test_a_preview_stores_nothing_and_an_error_stands_by_its_field(pair, cast, client):
    client.force_login(cast.staff)
    typed = {"instrument": "aaa", "ex_date": "2024-01-18", "amount": "3", "currency": "usd"}
    assert '<td class="number">1.06</td>' in client.post("/notices/new/?type=dividend", typed).text
    refused = client.post("/notices/new/?type=dividend", typed | {"amount": "60", "save": ""})
    assert list(refused.context["form"].errors) == ["amount"]
    assert 'value="60"' in refused.text
    assert not Draft.objects.exists()


def test_a_text_is_scheduled_edited_and_discarded_by_page(pair, cast, client):
    client.force_login(cast.staff)
    typed = {"title": "Fees", "body": "**New**", "indices": ["PAIR"], "publish_at": "2024-02-01T09:00", "save": ""}
    address = client.post("/notices/new/?kind=general", typed).url
    assert "<strong>New</strong>" in client.get(address).text
    form = client.get(f"{address}edit/").context["form"]
    assert 'value="2024-02-01T09:00"' in str(form["publish_at"])
    assert client.post(f"{address}edit/", typed | {"title": "Charges", "stamp": form["stamp"].value()}).url == address
    notice = Draft.objects.get().announcement
    assert client.post(address, {"fingerprint": fingerprint(notice)}).status_code == 403
    client.force_login(cast.other_staff)
    assert "changed since you opened it" in client.post(address, {"fingerprint": "old"}).text
    assert "Other staff has checked it" in client.post(address, {"fingerprint": fingerprint(notice)}, follow=True).text
    assert "Charges" in client.get("/notices/").text
    assert "Charges" not in client.post(f"{address}discard/", follow=True).text


def test_a_dividend_is_changed_from_its_list_by_page(pair, cast, client, run_jobs):
    load_events("2024-01-18,AAA,dividend,0.5,,,", "2024-01-18,BBB,dividend,0.25,,,")
    run_jobs()
    client.force_login(cast.staff)
    number = client.get(API).json()["results"][0]["id"]
    for step, typed in (("edit", {"amount": "0.3"}), ("withdraw", {})):
        address = f"/notices/{number}/{step}/?instrument=BBB"
        assert address in client.get(f"/announcements/{number}/").text
        stamp = client.get(address).context["form"]["stamp"].value()
        page = client.post(address, typed | {"note": "The issuer said so.", "stamp": stamp, "save": ""}, follow=True)
        assert "No longer applies:</strong> Share B: dividend" in page.text
        check(cast.other_staff, Draft.objects.get().announcement)
    assert [event.instrument for event in stored_events()] == ["AAA"]


def test_drafts_are_for_insiders(pair, cast, client, api):
    number = enter(cast.staff).pk
    pages = ["/notices/", f"/notices/{number}/", f"/notices/{number}/edit/", f"/announcements/{number}/"]
    assert [client.get(page).status_code for page in pages] == [302, 302, 302, 404]
    for person, answers in ((cast.client, [403, 403, 403, 404]), (cast.admin, [200, 200, 403, 302])):
        client.force_login(person)
        assert [client.get(page).status_code for page in pages] == answers
        assert [client.get(API + path).status_code for path in ("drafts/", f"{number}/draft/")] == [403, 403]
        assert client.post(API, {"kind": "general", "title": "Mine"}).status_code == 403
    assert api(cast.staff, ["read"])("post", kind="general", title="Mine").status_code == 403
    assert Client().post(API).status_code == 401


def test_an_event_is_posted_checked_revised_and_withdrawn_by_api(pair, cast, api):
    author, checker = api(cast.staff), api(cast.other_staff)
    assert list(author("post", kind="corporate_action", event=TERMS | {"ratio": 0}).json()["fields"]) == ["ratio"]
    assert list(author("post", kind="general", event=TERMS).json()["fields"]) == ["event"]
    draft = author("post", kind="corporate_action", event=TERMS).json()
    at = f"{draft['id']}/"
    assert draft["effects"][1]["changes"][0] == {"figure": "Price of AAA", "before": 53, "after": 26.5}
    assert [waiting["id"] for waiting in checker("get", "drafts/").json()] == [draft["id"]]
    assert author("post", f"{at}check/", fingerprint=draft["fingerprint"]).status_code == 403
    assert checker("post", f"{at}check/", fingerprint=draft["fingerprint"]).json()["status"] == "published"
    assert stored_events() == [SPLIT]

    draft = author("put", f"{at}draft/", event=TERMS | {"ratio": 4}, note="Four for one.").json()
    assert author("put", f"{at}draft/", event=TERMS | {"ratio": 3}, note="Without the stamp.").status_code == 400
    author("put", f"{at}draft/", event=TERMS | {"ratio": 3}, note="Three for one.", stamp=draft["stamp"])
    draft = checker("get", f"{at}draft/").json()
    assert checker("post", f"{at}check/", fingerprint=draft["fingerprint"]).json()["events"][0]["terms"]["ratio"] == 3

    author("post", f"{at}withdrawal/", note="By mistake.")
    assert author("delete", f"{at}draft/").status_code == 204
    draft = author("post", f"{at}withdrawal/", note="Called off.").json()
    assert checker("post", f"{at}check/", fingerprint=draft["fingerprint"]).json()["status"] == "withdrawn"
    assert stored_events() == []
