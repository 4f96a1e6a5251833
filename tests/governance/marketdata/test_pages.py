from datetime import date

import pytest

from governance.marketdata.models import Alias, Instrument, Source
from governance.marketdata.overrides import stored_value
from governance.marketdata.store import current_dataset
from governance.marketdata.suspensions import is_suspended
from tests.calculations.market.reading.support import EVENTS
from tests.support.indices import load

pytestmark = pytest.mark.usefixtures("market")


def test_insiders_see_every_page_and_clients_none(cast, client, send, accept):
    upload = accept(
        send({"prices.csv": "date,AAA,A/B\n2024-01-17,54,1\n", "events.csv": EVENTS + "2024-01-16,AAA,split,,,2,\n"})
    )
    pages = {
        "/data/": "prices.csv",
        upload.get_absolute_url(): "Stored as batch 2",
        f"{upload.get_absolute_url()}files/{upload.files.first().pk}/": "2024-01-17,54",
        "/data/instruments/?q=share+b": "BBB",
        "/data/instrument/?code=AAA": "Split",
        "/data/series/?kind=prices": "A/B",
        "/data/series/prices/?name=AAA": "1 day on which XNYS was open has no value",
        "/data/series/prices/?name=A%2FB&to=2020-01-01": "The series begins later",
        "/data/events/?q=aa&type=split&to=2024-01-16": "events.csv, line 2",
        "/data/events/?q=zz&to=2024-01-15": "No event matches",
        "/data/batches/": "Batch 2",
        "/data/batches/2/": "2024-01-17",
        "/data/closures/": "No closure",
        "/data/sources/": "Nothing is remembered",
    }
    for person in (cast.staff, cast.committee[0]):
        client.force_login(person)
        for url, words in pages.items():
            assert words in client.get(url).getvalue().decode(), url
    client.force_login(cast.client)
    assert {client.get(url).status_code for url in pages} == {403}


def test_the_committee_only_looks(cast, client, send):
    upload = send({"prices.csv": "date,AAA\n2024-01-16,54\n"})
    source = Source.objects.create(pattern="a.csv", options={})
    client.force_login(cast.committee[0])
    posts = [
        (upload.get_absolute_url(), {"step": "accept", "revision": upload.revision}),
        ("/data/instrument/?code=AAA", {"step": "alias", "alias": "A.N"}),
        ("/data/instrument/describe/", {"instrument": "D", "currency": "USD"}),
        ("/data/closures/", {"exchange": "XNYS", "day": "2024-01-16", "reason": "Storm"}),
        (f"/data/sources/{source.pk}/forget/", {}),
        ("/data/override/", {}),
    ]
    assert {client.post(*post).status_code for post in posts} == {403}


@pytest.mark.parametrize(("back", "lands"), [("/inbox/", "/inbox/"), ("//example.com/", "/data/batches/2/")])
def test_an_override_is_prefilled_and_leads_back_within_the_site(cast, client, back, lands):
    client.force_login(cast.staff)
    url = f"/data/override/?kind=prices&series=AAA&day=2024-01-12&next={back}"
    assert "To be replaced" in client.get(url).text
    terms = {"kind": "prices", "series": "AAA", "day": "2024-01-12", "reason": "Wrong"}
    assert "above zero" in client.post(url, terms | {"value": "-1"}).text
    assert client.post(url, terms | {"value": "54"}).url == lands
    assert stored_value("prices", "AAA", date(2024, 1, 12)) == 54


def test_unknown_ids_are_described_or_matched_on_the_instruments_page(cast, client):
    load(prices="date,A.N,DDD,EEE\n2024-01-16,54,1,1\n")
    client.force_login(cast.admin)
    rows = {"unknown-TOTAL_FORMS": 3, "unknown-INITIAL_FORMS": 3, "unknown-0-same_as": "AAA"}
    rows |= {f"unknown-{at}-instrument": code for at, code in enumerate(["A.N", "DDD", "EEE"])}
    assert "ambiguous" in client.post("/data/instruments/", rows | {"unknown-1-currency": "gbp"}).text
    page = client.post("/data/instruments/", rows | {"unknown-1-currency": "GBp"}, follow=True)
    assert "Prices with no description: 1" in page.text
    assert (Instrument.objects.get(code="DDD").currency, Alias.objects.get().instrument_id) == ("GBX", "AAA")


def test_an_instrument_is_changed_and_suspended_from_its_page(cast, client):
    client.force_login(cast.staff)
    assert "already" in client.post("/data/instrument/describe/", {"instrument": "AAA", "currency": "EUR"}).text
    client.post("/data/instrument/describe/?code=AAA", {"currency": "EUR", "since": "2024-02-01", "reason": "Moved"})
    assert list(current_dataset().instruments.query("instrument == 'AAA'")["currency"]) == ["USD", "EUR"]
    page = client.post(
        "/data/instrument/?code=AAA", {"step": "suspend", "day": "2024-01-16", "reason": "Halt"}, follow=True
    )
    assert "Lift the suspension" in page.text
    assert is_suspended("AAA", date(2024, 1, 16))


def test_an_admin_adds_and_withdraws_a_closure(cast, client):
    client.force_login(cast.admin)
    terms = {"exchange": "xnys", "day": "2024-01-16", "reason": "A hurricane"}
    assert "A hurricane" in client.post("/data/closures/", terms, follow=True).text
    client.post("/data/closures/?withdraw", terms)
    assert current_dataset().closures.empty
    assert "Withdrawn closures" in client.get("/data/batches/3/").text


def test_a_ticker_in_a_files_name_is_suggested_but_not_assumed(cast, client, send):
    upload = send({"prices_SAP.DE.csv": "Date,Open,Close\n2024-01-16,1,2\n"})
    client.force_login(cast.staff)
    page = client.get(upload.get_absolute_url()).text
    assert ("Needs an answer" in page, "Refused" in page, "notice error" in page) == (True, False, False)
    assert page.index('value="SAP.DE"') < page.index("Other settings")
    assert "Refused" in client.get(send({"prices.csv": "date,AAA\n2024-01-16,-1\n"}).get_absolute_url()).text


@pytest.mark.parametrize(
    ("typed", "state", "currency"),
    [
        ({}, "accepted", None),
        ({"unknown-0-currency": "EUR"}, "accepted", "EUR"),
        ({"unknown-0-name": "With no currency"}, "previewed", None),
        ({"unknown-0-same_as": "AAA"}, "previewed", None),
    ],
)
def test_accept_drops_nothing_that_was_typed(cast, client, send, run_jobs, typed, state, currency):
    upload = send({"prices.csv": "date,NEW\n2024-01-16,54\n"})
    client.force_login(cast.staff)
    rows = {"unknown-TOTAL_FORMS": 1, "unknown-INITIAL_FORMS": 1, "unknown-0-instrument": "NEW"}
    page = client.post(upload.get_absolute_url(), rows | typed | {"step": "accept", "revision": 1}, follow=True).text
    run_jobs()
    upload.refresh_from_db()
    described = Instrument.objects.filter(code="NEW").values_list("currency", flat=True).first()
    assert (upload.state, described) == (state, currency)
    assert ("With no currency" in page) == ("unknown-0-name" in typed)
    assert ("Not accepted yet" in page) == Alias.objects.exists() == ("unknown-0-same_as" in typed)
