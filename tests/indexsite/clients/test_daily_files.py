"""PAIR holds one AAA at 53 and two BBB at 26. Its next day is Tuesday 2024-01-16."""

import pytest

from governance.announcements.checking import check
from governance.announcements.models import Draft
from governance.announcements.preview import Preview
from governance.audit.background import enqueue
from governance.catalogue.models import Index
from indexsite.tracking.models import Outlook
from indexsite.tracking.preparing import prepare_outlooks
from tests.indexsite.clients.conftest import EVENTS
from tests.support.indices import PAIR, add_family, levels, load, load_closes


@pytest.fixture
def file(client, run_jobs):
    def rows(code, name):
        path = f"/api/v1/indices/{code}/files/{name}/"
        run_jobs()  # no file is prepared while its close is queued
        client.get(path)
        run_jobs()
        return {row["instrument"]: row for row in client.get(path).json()["results"]}

    return rows


def total(rows):
    return sum(row["shares"] * row["price"] * row["fx"] / row["divisor"] for row in rows.values())


def test_the_files_need_a_licence_and_add_up_to_the_level_also_under_an_overlay(pair, client, license, file):
    assert client.get("/api/v1/indices/PAIR/files/closing/").status_code == 403
    license("DOUBLE", "prices")
    assert client.get("/api/v1/indices/PAIR/files/opening/").status_code == 403
    for name in ("closing", "opening"):
        rows = file("DOUBLE", name)
        assert (round(total(rows), 2), rows["PAIR"]["level"], rows["PAIR"]["price"]) == (110.12, "110.12", 105)
    Index.objects.filter(code="PAIR").update(access="restricted")
    assert client.get("/api/v1/indices/DOUBLE/files/closing/").status_code == 403
    assert client.get("/api/v1/indices/DOUBLE/composition/").json()["results"][0]["price"] is None


def test_daily_files_give_way_to_the_closes_of_other_indices(pair, run_jobs):
    Outlook.objects.all().delete()
    enqueue("publication.close", family=Index.objects.get(code="DOUBLE").family_id)
    prepare_outlooks()
    assert not Outlook.objects.exists()
    run_jobs()
    prepare_outlooks()
    assert Outlook.objects.count() == 2


def test_the_opening_has_the_shares_that_make_the_next_close(pair, cast, client, file, tick):
    add_family(PAIR.replace("PAIR", "NET").replace("gross", "net"))
    load(
        withholding="country,rate\nUS,25\n", events=f"{EVENTS}2024-01-16,AAA,dividend,4,,,\n2024-01-16,BBB,split,,,2,\n"
    )
    tick("2024-01-13T13:00Z")
    client.force_login(cast.staff)
    load_closes("2024-01-16", AAA=49, BBB=14)  # which must not get into the opening
    stale = client.get("/api/v1/indices/NET/files/opening/")
    assert (stale.status_code, stale["Retry-After"]) == (503, "10")
    rows = file("NET", "opening")
    # Three of the four dollars are reinvested, so 53 becomes 50.
    assert [(row["date"], row["shares"], row["price"]) for row in rows.values()] == [
        ("2024-01-16", pytest.approx(1.06), 50),
        ("2024-01-16", pytest.approx(4), 13),
    ]
    assert total(rows) == pytest.approx(105)
    assert [(row["type"], row["currency"]) for row in file("NET", "corporate-actions").values()] == [
        ("split", ""),
        ("dividend", "USD"),
    ]
    tick("2024-01-16T22:00Z")
    assert levels("NET")["2024-01-16"] == "107.94"  # 1.06 × 49 + 4 × 14


def test_a_rebalance_is_in_no_file_until_it_is_announced(top, cast, license, file):
    load(events=f"{EVENTS}2024-01-25,CCC,dividend,1,,,\n")
    license("TOP", "prices")
    assert (file("TOP", "pro-forma"), file("TOP", "corporate-actions")) == ({}, {})
    draft = Draft.objects.get(announcement__kind="rebalance")
    check(cast.staff, draft.announcement, Preview(draft).fingerprint)
    rows = file("TOP", "pro-forma")
    assert {name: row["shares"] for name, row in rows.items()} == pytest.approx({"BBB": 54 / 26, "CCC": 54 / 12})
    assert (total(rows), rows["CCC"]["adoption_date"]) == (pytest.approx(108), "2024-01-18")
    assert list(file("TOP", "corporate-actions")) == ["CCC"]
