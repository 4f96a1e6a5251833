"""PAIR's first week was 100, 102, 104, 103, 105. It is Saturday 2024-01-13."""

from datetime import date

import pytest

from governance.catalogue.models import Index
from governance.marketdata.overrides import override
from governance.publication.actions import release
from tests.indexsite.clients.conftest import EVENTS
from tests.support.committee import URGENT, amendment, approved
from tests.support.indices import DOUBLE, add_family, load, load_closes


@pytest.fixture
def explained(client):
    def get(code, day):
        assert client.get(f"/indices/{code}/levels/{day}/").status_code == 200
        return client.get(f"/api/v1/indices/{code}/levels/{day}/").json()

    return get


def terms(step):
    return {term["label"]: term["effect"] for term in step["terms"]}


def test_it_says_what_moved_and_gives_prices_only_under_a_licence(pair, explained, license, tick):
    load(events=f"{EVENTS}2024-01-16,BBB,split,,,2,\n", prices="date,AAA,BBB\n2024-01-16,52,14\n")
    tick("2024-01-16T22:00Z")
    seen = explained("PAIR", "2024-01-16")
    assert terms(seen["steps"][0]) == pytest.approx({"Share B": 4 / 105, "Share A": -1 / 105})
    assert seen["summary"].startswith("PAIR rose by 2.86%. What moved the basket most: Share B (+3.810%)")
    hidden = (
        seen["inputs"],
        seen["steps"][0]["working"],
        seen["components"][0]["price"],
        seen["events"][0]["price_after"],
    )
    assert hidden == ([], [], None, None)
    license("PAIR", "prices")
    seen = explained("PAIR", "2024-01-16")
    assert seen["steps"][0]["working"] == ["4 × 14 × 1 + 1 × 52 × 1 = 108"]
    assert [(i["series"], i["value"], i["upload"]["batch"]) for i in seen["inputs"]] == [("AAA", 52, 2), ("BBB", 14, 2)]
    assert explained("PAIR", "2024-01-08")["summary"].startswith("This is the first level")


def test_overlays_are_taken_apart_and_an_outside_underlying_stays_hidden(pair, explained, license, run_jobs):
    load(rates="date,series,rate\n2024-01-08,CASH,3.6\n")
    overlays = "{block: leverage, factor: 2, cash: {rate: CASH}}, {block: decrement, fee: 7.2%}"
    definition = DOUBLE.replace("DOUBLE", "GEARED").replace("{block: leverage, factor: 2}", overlays)
    add_family(definition.replace("block: index, index: PAIR", "block: instrument, instrument: AAA"))
    run_jobs()
    _, geared, fee = explained("GEARED", "2024-01-09")["steps"]
    assert terms(geared) == pytest.approx({"2 times the underlying": 0.08, "Interest for 1 day": -0.0001})
    assert terms(fee) == pytest.approx({"The underlying": 0.0799, "The decrement for 1 day": -0.0002})
    assert geared["working"] == ["… × (1 + 2 × (… / … − 1) + (1 − 2) × CASH × 1/360) = …"]
    license("GEARED", "prices")
    assert explained("GEARED", "2024-01-09")["steps"][1]["working"] == [
        "100 × (1 + 2 × (52 / 50 − 1) + (1 − 2) × 3.6% × 1/360) = 107.99"
    ]
    rate = explained("GEARED", "2024-01-11")["inputs"][-1]
    assert (rate["series"], rate["dated"], rate["is_carried"]) == ("CASH", "2024-01-08", True)


def test_one_of_our_indices_below_needs_its_own_licence(pair, client, license):
    Index.objects.filter(code="PAIR").update(access="restricted")
    license("DOUBLE", "prices")
    page = "/indices/DOUBLE/levels/2024-01-12/"
    assert "105 / 103" not in client.get(page).text
    assert client.get("/indices/PAIR/levels/2024-01-12/").status_code == 403
    license("PAIR", "levels")
    assert "105 / 103" in client.get(page).text


def test_it_names_the_votes_the_override_the_release_and_the_restatement(pair, cast, explained, tick, restate, client):
    proposal = approved(cast, amendment(cast.admin, "PAIR", "decimals: 2", "decimals: 3", "2024-01-16", **URGENT))
    load_closes("2024-01-16", AAA=54)
    tick("2024-01-17T11:00Z")
    release(cast.staff, date(2024, 1, 16), "missing BBB", "It did not trade.")
    tick("2024-01-17T11:01Z")
    override(cast.staff, "prices", "AAA", date(2024, 1, 16), 55, "The exchange says 55.")
    notice = restate().announcement.get_absolute_url()
    seen = explained("PAIR", "2024-01-16")
    decision = seen["version"]["decision"]
    assert (decision["in_favour"], decision["minute"]) == (3, f"/minutes/{proposal.pk}/")
    assert [(row["old"], row["new"], row["notice"]) for row in seen["restatements"]] == [("106.000", "107.000", notice)]
    assert [row["check"] for row in seen["releases"]] == ["BBB had no close, although its exchange was open."]
    assert [(i["series"], i["value"], i["is_carried"], i["upload"]["is_override"]) for i in seen["inputs"]] == [
        ("AAA", None, False, True),
        ("BBB", None, True, False),
    ]
    assert "says 55" not in str(seen)
    assert f'href="{notice}">Restated' in client.get("/indices/PAIR/levels/").text
