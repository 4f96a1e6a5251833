"""PAIR's first week was 100, 102, 104, 103, 105. It is Saturday 2024-01-13."""

import io
from datetime import date

from python_calamine import CalamineWorkbook
from rest_framework.throttling import UserRateThrottle

from governance.catalogue.models import Download, Index
from governance.marketdata.closures import add_closure
from governance.marketdata.models import Instrument
from tests.support.indices import load_closes

LEVELS = "/api/v1/indices/PAIR/levels/"


def sheet(answer):
    return CalamineWorkbook.from_filelike(io.BytesIO(answer.content)).get_sheet_by_index(0).to_python()


def test_json_is_paged_with_the_published_decimals_and_a_file_is_whole(pair, client):
    first = client.get(LEVELS, {"page_size": 3}).json()
    assert (first["count"], [row["level"] for row in first["results"]]) == (5, ["100.00", "102.00", "104.00"])
    assert [row["level"] for row in client.get(first["next"]).json()["results"]] == ["103.00", "105.00"]
    assert len(client.get(LEVELS, {"page_size": 3, "format": "csv"}).text.splitlines()) == 6


def test_excel_has_dates_and_numbers_and_no_formula(pair, client):
    rows = sheet(client.get(LEVELS, {"format": "xlsx"}))
    assert (len(rows), rows[1]) == (6, [date(2024, 1, 8), 100, "back-tested", 1])
    Instrument.objects.filter(code="AAA").update(name="=1+1")
    assert sheet(client.get("/api/v1/indices/PAIR/composition/?format=xlsx"))[1][1:3] == ["AAA", "=1+1"]


def test_several_indices_come_whole_or_not_at_all(pair, client):
    several = "/api/v1/levels/?index=pair,DOUBLE&from=2024-01-12&format=csv"
    assert client.get(several).text.splitlines()[1:] == [
        "PAIR,2024-01-12,105.00,live,1",
        "DOUBLE,2024-01-12,110.12,live,1",
    ]
    weights = client.get("/api/v1/compositions/?index=PAIR&index=DOUBLE&from=2024-01-11").json()["results"]
    assert [row["index"] for row in weights] == ["PAIR"] * 4 + ["DOUBLE"] * 2
    Index.objects.filter(code="DOUBLE").update(access="restricted")
    assert client.get(several).status_code == 403


def test_changed_since_tells_of_restated_and_withdrawn_levels(pair, cast, client, restate, move_clock):
    def changes(since):
        rows = client.get(LEVELS, {"changed_since": since}).json()["results"]
        return [(row["date"], row["level"], row["status"]) for row in rows]

    move_clock("2024-01-13T15:00Z")
    load_closes("2024-01-11", AAA=52)
    add_closure(cast.admin, "XNYS", date(2024, 1, 12), "It was closed after all.")
    restate()
    assert changes("2024-01-13T14:00Z") == [("2024-01-11", "104.00", "restated"), ("2024-01-12", None, "withdrawn")]
    assert changes("2024-01-13T16:00Z") == []
    assert client.get(LEVELS).json()["count"] == 4
    assert "its level of 105.00 was withdrawn" in client.get("/indices/PAIR/levels/2024-01-12/").text


def test_an_etag_opens_nothing_and_only_real_downloads_are_logged(pair, client, license):
    Index.objects.update(access="restricted")
    license("PAIR", "levels")
    for extension in ("json", "csv", "xlsx"):
        answer = client.get(LEVELS, {"format": extension})
        known = {"If-None-Match": answer["ETag"]}
        assert set(answer["Cache-Control"].split(", ")) == {"private", "no-cache"}
        assert client.get(LEVELS, {"format": extension}, headers=known).status_code == 304
    assert Download.objects.count() == 3
    client.logout()
    assert client.get(LEVELS, {"format": "xlsx"}, headers=known).status_code == 403


def test_errors_have_one_shape(pair, client, monkeypatch):
    assert client.get(LEVELS, {"format": "pdf"}).json() == {
        "code": "invalid",
        "detail": "The request is not valid.",
        "fields": {"format": ["There is no such format. This route has json, csv, xlsx."]},
    }
    assert "to" in client.get(LEVELS, {"from": "2024-01-10", "to": "2024-01-09"}).json()["fields"]
    monkeypatch.setattr(UserRateThrottle, "THROTTLE_RATES", {"user": "2/minute"})
    refused = [client.get(LEVELS, {"format": "csv"}) for _ in range(3)][-1]
    assert (refused.status_code, refused.json()["code"], int(refused["Retry-After"]) <= 60) == (429, "throttled", True)
