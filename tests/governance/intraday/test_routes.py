from datetime import date

import pytest

from governance.access.actions import add_organisation, set_organisation
from governance.access.models import TokenScope
from governance.access.tokens import make_token
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import Download, Family
from governance.intraday.models import Quote
from tests.governance.intraday.conftest import PAIR
from tests.support import indices

NOW = "2024-01-16T15:00:00Z"
FX = "date,pair,tenor,rate\n2024-01-12,USDCAD,spot,1.3\n2024-01-12,USDCAD,1M,1.31\n"
GOOD = {"instrument": "AAA", "value": 54, "at": NOW}
LEVELS, PANEL = "/api/v1/indices/PAIR/intraday/", "/indices/PAIR/intraday/"


@pytest.fixture
def post(launch, cast, client, move_clock):
    launch(fx=FX)
    move_clock(NOW)

    def send(*quotes, person=cast.staff, scope=TokenScope.DATA, body=None):
        token = make_token(person, name="Feed", scopes=[scope], expires_on=date(2024, 12, 31))
        body = {"quotes": quotes} if body is None else body
        return client.post("/api/v1/quotes/", body, "application/json", headers={"Authorization": f"Bearer {token}"})

    return send


def stored():
    return dict(Quote.objects.values_list("series", "value"))


def test_prices_spots_and_forwards_are_taken_and_an_older_quote_never_replaces_a_newer(post):
    fx = {"pair": "USDCAD", "value": 1.32, "at": NOW}
    assert post(GOOD, fx, fx | {"tenor": "1M", "value": 1.33}).json() == {"accepted": 3, "outdated": 0, "refused": []}
    older = GOOD | {"value": 50, "at": "2024-01-16T15:59:59.5+01:00"}
    newer = [fx | {"value": value, "at": f"2024-01-16T15:00:0{second}Z"} for value, second in ((1.35, 2), (1.34, 1))]
    assert post(older, *newer).json() == {"accepted": 2, "outdated": 1, "refused": []}
    assert stored() == {"AAA": 54, "USDCAD": 1.35, "USDCAD 1M": 1.33}


def test_bad_quotes_are_refused_with_their_cause_and_the_others_are_taken(post):
    bad = [
        (GOOD | {"instrument": "ZZZ"}, "ZZZ is neither an instrument"),
        (GOOD | {"value": 0}, "above zero"),
        (GOOD | {"value": "NaN"}, "number"),
        (GOOD | {"value": "many"}, "value: A valid number"),
        (GOOD | {"at": "2024-01-16T15:05:00Z"}, "in the future"),
        (GOOD | {"at": "2024-01-16T15:00:00"}, "with its zone"),
        (GOOD | {"at": 5}, "at: "),
        (GOOD | {"pair": "USDCAD"}, "either an instrument or a pair"),
        (GOOD | {"tenor": "1M"}, "Only a pair"),
        ({"pair": "CADUSD", "value": 0.7, "at": NOW}, "has USDCAD, not CADUSD"),
        ({"pair": "EURJPY", "value": 160, "at": NOW}, "has no EURJPY"),
        ("AAA", "Expected a dictionary"),
        (None, "null"),
    ]
    answer = post(*(quote for quote, _ in bad), GOOD | {"instrument": "BBB"}).json()
    assert [refusal["position"] for refusal in answer["refused"]] == list(range(len(bad)))
    for refusal, (_, words) in zip(answer["refused"], bad, strict=True):
        assert words in refusal["cause"]
    assert stored() == {"BBB": 54}
    assert post(bad[0][0]).status_code == post().status_code == post(body=[GOOD]).status_code == 400


def test_only_staff_with_the_data_scope_may_send_quotes(post, cast, client):
    assert post(GOOD, person=cast.admin).status_code == post(GOOD, scope=TokenScope.READ).status_code == 403
    assert client.post("/api/v1/quotes/", {"quotes": [GOOD]}, "application/json").status_code == 401
    assert stored() == {}


def test_anyone_gets_the_levels_of_a_public_index(launch, quote, tick, client):
    launch()
    assert client.get(LEVELS).json()["results"] == []
    quote(NOW, AAA=53 + 2.1)
    tick("2024-01-16T15:06Z")
    first, second = client.get(LEVELS).json()["results"]
    assert first == {
        "time": NOW,
        "level": 107.1,
        "change": 0.02,
        "status": "indicative",
        "quoted_at": NOW,
        "quoted_weight": round(55.1 / 107.1, 6),
        "stale": False,
        "suspect": False,
    }
    assert second["stale"]
    assert client.get(LEVELS, {"after": NOW}).json()["results"] == [second]
    assert client.get(LEVELS, {"date": "2024-01-15"}).json()["results"] == []
    assert (
        client.get(LEVELS, {"format": "csv"}).text.splitlines()[1].startswith("2024-01-16 15:00:00+00:00,107.10,0.02,")
    )


@pytest.mark.parametrize(("access", "of_levels", "of_panel"), [("restricted", 403, 200), ("private", 404, 404)])
def test_other_indices_need_a_licence(launch, quote, cast, client, access, of_levels, of_panel):
    launch(access=access)
    quote(NOW, AAA=54)
    client.force_login(cast.client)
    assert (client.get(LEVELS).status_code, client.get(PANEL).status_code) == (of_levels, of_panel)
    assert "106.00" not in client.get(PANEL).text
    client.force_login(cast.staff)
    assert "106.00" in client.get(PANEL).text


def test_levels_that_a_client_has_already_are_no_further_download(launch, quote, cast, client):
    launch(access="restricted")
    quote(NOW, AAA=54)
    set_organisation(cast.admin, cast.client, add_organisation(cast.admin, name="Client firm"))
    grant_licence(cast.admin, cast.client.organisation, Family.objects.get(), ["intraday"], date(2024, 1, 1))
    client.force_login(cast.client)
    assert client.get(LEVELS, headers={"If-None-Match": client.get(LEVELS)["ETag"]}).status_code == 304
    assert Download.objects.count() == 1


def test_the_panel_follows_the_day(launch, quote, tick, move_clock, client):
    def panel():
        return client.get(PANEL).text

    launch(PAIR, indices.DOUBLE)
    assert PANEL in client.get("/indices/PAIR/").text
    assert client.get("/indices/DOUBLE/intraday/").text == ""
    assert "from 14:00 to 21:00 UTC time" in panel()
    tick("2024-01-16T14:30Z")
    assert "No price has been quoted today" in panel()
    quote(NOW, AAA=55.1)
    assert [
        words for words in ("107.10", "+2.00%", "15:00:00", "Indicative", "every 15s") if words not in panel()
    ] == []
    assert "Stale" not in panel()
    move_clock("2024-01-16T15:06Z")
    assert "No level has been calculated since 15:00" in panel()
    tick("2024-01-16T15:06Z")
    assert "Quotes have gone stale: the newest price is from 15:00" in panel()
    indices.load_closes("2024-01-16", AAA=55, BBB=26)
    tick("2024-01-16T22:01Z")
    assert "107.10" not in panel()
