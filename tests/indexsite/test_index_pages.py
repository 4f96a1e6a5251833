"""The front page, an index's pages and its downloads, for those who may and may not see them."""

import math
from datetime import date

import pytest

from governance.access.actions import add_organisation, set_organisation
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import Index, Scope
from tests.support.indices import DOUBLE, PAIR, add_family, load

LEVELS = "/api/v1/indices/PAIR/levels/"


def license(cast, index, *scopes, until=None):
    set_organisation(cast.admin, cast.client, add_organisation(cast.admin, name="Client firm"))
    grant_licence(cast.admin, cast.client.organisation, index.family, scopes, date(2024, 1, 1), until)


def test_the_front_page_gives_level_and_change(pair, client):
    page = client.get("/").text
    assert "105.00" in page
    assert "+1.94%" in page  # 105 / 103
    assert "Two Shares, doubled" not in client.get("/?q=pair").text


def test_the_index_page_gives_its_performance(pair, client):
    page = client.get("/indices/PAIR/").text
    assert "+5.00%" in page
    assert "−1.0%" in page  # the fall from 104 to 103


def test_the_methodology_is_the_definition_in_words(pair, client):
    assert "the index earns 2 times the underlying" in client.get("/indices/DOUBLE/methodology/").text
    assert "factor: 2" in client.get("/indices/DOUBLE/methodology/1.yaml").text


def test_levels_download_oldest_first_with_their_status(pair, client):
    assert client.get(LEVELS, {"format": "csv", "from": "2024-01-09", "to": "2024-01-10"}).text.splitlines() == [
        "date,level,status,version",
        "2024-01-09,102.00,back-tested,1",
        "2024-01-10,104.00,live,1",
    ]
    assert "from" in client.get(LEVELS, {"format": "csv", "from": "9 January"}).json()["fields"]


def test_prices_and_shares_need_a_licence_even_for_a_public_index(pair, cast, client):
    def first_line():
        return client.get("/api/v1/indices/PAIR/composition/?date=2024-01-11").json()["results"][0]

    assert (first_line()["instrument"], first_line()["weight"]) == ("BBB", pytest.approx(52 / 103))
    assert "price" not in first_line()
    license(cast, pair, Scope.PRICES)
    client.force_login(cast.client)
    assert (first_line()["shares"], first_line()["price"]) == (2, 26)


def test_a_restricted_index_shows_its_rules_and_no_level_until_licensed(pair, cast, client, move_clock):
    Index.objects.update(access="restricted")
    for path in ("/", "/indices/PAIR/", "/indices/PAIR/methodology/"):
        answer = client.get(path)
        assert (answer.status_code, "105.00" in answer.text, "105.0" in answer.text) == (200, False, False)
    for path in (LEVELS, "/api/v1/indices/PAIR/composition/", "/indices/PAIR/composition/"):
        assert client.get(path).status_code in (401, 403)
    license(cast, pair, Scope.LEVELS, until=date(2024, 1, 14))
    client.force_login(cast.client)
    assert client.get(LEVELS).status_code == 200
    assert client.get("/api/v1/indices/PAIR/composition/").status_code == 403
    move_clock("2024-01-15T00:00Z")
    assert client.get(LEVELS).status_code == 403


def test_a_private_index_is_in_no_list_and_not_found(cast, client):
    add_family(PAIR, "private")
    assert "PAIR" not in client.get("/").text + client.get("/api/v1/indices/").text
    assert {client.get(path).status_code for path in (LEVELS, "/indices/PAIR/", "/indices/PAIR/methodology/")} == {404}
    client.force_login(cast.staff)
    assert "PAIR" in client.get("/").text


def test_a_review_is_public_as_its_changes_and_staff_see_why_a_name_is_out(pair, cast, client, run_jobs):
    load(
        universe="date,instrument,size\n"
        + "".join(
            f"2024-01-{day},{name},{size}\n"
            for day, sizes in (("08", (3, 2, 1)), ("10", (1, 2, 3)))
            for name, size in zip(("AAA", "BBB", "CCC"), sizes, strict=True)
        )
    )
    ranked = "{method: ranked, rank_by: size, count: 2}\n      rebalance: {review: {day: wednesday, nth: 2}}"
    add_family(PAIR.replace("PAIR", "TOP").replace(PAIR.split("selection: ")[1].splitlines()[0], ranked))
    run_jobs()
    page = client.get("/indices/TOP/rebalances/2024-01-10/").text
    assert "Share C" in page.partition("<caption>Deletions")[0]
    assert "Share A" in page.partition("<caption>Deletions")[2]
    assert "50.00%" in page.partition("Turnover")[2][:50]  # AAA, at 52 of 104, makes way
    assert client.get("/indices/TOP/reviews/").status_code == 403
    client.force_login(cast.staff)
    assert "Number 3 by size, for 2 places" in client.get("/indices/TOP/reviews/?q=share+a").text


def test_indices_are_compared_and_found_only_where_their_levels_are_open(pair, client):
    page = client.get("/compare/?index=pair&index=DOUBLE")
    assert [line["levels"][-1] for line in page.context["chart"]["series"]] == [105, 110.12]
    assert "+10.1%" in page.text
    assert [index.code for index in client.get("/compare/?q=doubled").context["found"]] == ["DOUBLE"]
    Index.objects.filter(code="DOUBLE").update(access="restricted")
    assert "DOUBLE</" not in client.get("/compare/?index=PAIR&index=DOUBLE").text


def test_a_date_leads_to_the_explanation_of_its_level(pair, client):
    assert client.get("/indices/PAIR/levels/?date=2024-01-11").url == "/indices/PAIR/levels/2024-01-11/"
    assert "/indices/PAIR/levels/2024-01-11/" in client.get("/indices/PAIR/").text
    weekend = client.get("/indices/PAIR/levels/2024-01-13/")
    assert (weekend.status_code, "/levels/2024-01-12/" in weekend.text) == (404, True)


def test_the_factsheet_needs_the_levels_and_the_statement_is_open(pair, client):
    sheet = client.get("/indices/PAIR/factsheet/")
    assert "50.48%" in sheet.text  # AAA, at 53 of 105
    assert sheet.context["breakdowns"] == {
        "Country": [("US", pytest.approx(1))],
        "Currency": [("USD", pytest.approx(1))],
    }
    Index.objects.update(access="restricted")
    assert client.get("/indices/PAIR/factsheet/").status_code == 403
    assert "first put to users for 28 days" in client.get("/indices/PAIR/statement/").text


def test_a_volatility_control_shows_its_exposure_and_explains_its_move(pair, client, run_jobs):
    control = "{block: volatility_control, target: 10%, windows: [2], lag: 0, days_per_year: 250, fee: 3.6%}"
    definition = DOUBLE.replace("DOUBLE", "CALM").replace("{block: leverage, factor: 2}", control)
    add_family(definition.replace("date: 2024-01-08", "date: 2024-01-10"))
    run_jobs()
    exposure = 0.1 / math.sqrt(250 / 2 * (math.log(1.02) ** 2 + math.log(104 / 102) ** 2))
    assert client.get("/indices/CALM/exposure/").context["exposure"]["series"][0]["levels"][0] == round(
        exposure * 100, 2
    )
    terms = client.get("/api/v1/indices/CALM/levels/2024-01-11/").json()["steps"][1]["terms"]
    assert [term["effect"] for term in terms] == pytest.approx([-exposure / 104, -0.0001])
    assert client.get("/indices/PAIR/exposure/").status_code == 404
