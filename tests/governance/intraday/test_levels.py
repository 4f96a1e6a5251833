from datetime import timedelta

import pytest

from governance.catalogue.models import Index
from governance.intraday import preparing
from governance.intraday.models import IndexDay, IndicativeLevel, Quote
from governance.publication.models import Level
from indexsite.demo import quotes as demo_quotes
from tests.governance.intraday.conftest import DOUBLE, PAIR
from tests.support import indices

TUESDAY = "2024-01-16T15:00Z"
EVENTS = "ex_date,instrument,type,amount,currency,ratio,other\n"


def indicative(code="PAIR"):
    levels = IndicativeLevel.objects.filter(index__code=code).order_by("at")
    return {f"{level.at:%d %H:%M:%S}": level.level for level in levels}


def test_a_level_comes_once_in_each_interval_of_the_window_and_leaves_the_history_alone(launch, quote, tick):
    launch()
    quote("2024-01-15T15:00Z", AAA=70)  # New York is closed
    tick("2024-01-16T13:59:50Z")
    tick("2024-01-16T14:00:02Z")
    quote("2024-01-16T14:00:08Z", AAA=54)
    tick("2024-01-16T14:00:16Z")
    quote("2024-01-16T21:00:03Z", BBB=27)
    tick("2024-01-16T21:00:16Z")
    assert indicative() == {"16 14:00:00": "105.00", "16 14:00:15": "106.00", "16 21:00:00": "108.00"}
    assert Level.objects.count() == 5


def test_the_closes_as_quotes_give_the_close_on_an_ex_date_and_after_a_rebalance(launch, quote, tick):
    rebalanced = PAIR + "      rebalance: {review: {day: tuesday, nth: 3}}\n"
    launch(rebalanced, DOUBLE, events=EVENTS + "2024-01-16,AAA,split,,,2,\n2024-01-16,BBB,dividend,1,,,\n")
    for day, closes in {16: {"AAA": 27, "BBB": 25}, 17: {"AAA": 29.7, "BBB": 25}}.items():
        quote(f"2024-01-{day}T21:00Z", **closes)
        indices.load_closes(f"2024-01-{day}", **closes)
        tick(f"2024-01-{day}T22:01Z")
    # 2 × 27 + 2 × 26/25 × 25, and then half of that gains 10%.
    assert list(indicative().values()) == ["106.00", "111.30"]
    for code in ("PAIR", "DOUBLE"):
        assert list(indicative(code).values()) == list(indices.levels(code).values())[-2:]


def test_an_underlying_needs_no_intraday_rule_of_its_own(launch, quote):
    launch(indices.PAIR, DOUBLE)
    quote(TUESDAY, AAA=63.5)
    latest = IndicativeLevel.objects.get()
    assert (latest.index.code, latest.change) == ("DOUBLE", pytest.approx(0.2, abs=1e-4))


def test_there_is_no_level_until_the_previous_close_is_published(launch, quote, tick, client):
    launch(PAIR, DOUBLE)
    quote("2024-01-17T15:00Z", AAA=60)
    assert not IndicativeLevel.objects.exists()
    assert "paused until the previous close" in client.get("/indices/DOUBLE/intraday/").text
    indices.load_closes("2024-01-16", AAA=55, BBB=28)
    tick("2024-01-17T15:01Z")
    tick("2024-01-17T15:02Z")
    assert indicative()["17 15:02:00"] == "116.00"


def test_the_opening_is_prepared_again_only_when_the_records_change(launch, quote, django_assert_max_num_queries):
    launch()
    quote(TUESDAY, AAA=27)
    with django_assert_max_num_queries(6):
        preparing.prepare_days()
    indices.load(events=EVENTS + "2024-01-16,AAA,split,,,2,\n")
    quote("2024-01-16T15:01Z", AAA=27)
    assert list(IndicativeLevel.objects.order_by("at").values_list("level", "is_suspect")) == [
        ("79.00", True),
        ("106.00", False),
    ]


def test_a_terminated_index_has_none(launch, quote):
    launch()
    Index.objects.update(ends_on="2024-01-12")
    quote(TUESDAY, AAA=54)
    assert (IndexDay.objects.get().obstacle, indicative()) == ("", {})


def test_an_absurd_quote_gives_no_level_and_fails_nothing(launch, quote):
    launch()
    quote(TUESDAY, AAA=1e300)
    assert indicative() == {}


def test_levels_are_deleted_after_their_time(launch, quote, tick):
    launch()
    quote(TUESDAY, AAA=54)
    expiry = IndicativeLevel.objects.get().at + timedelta(days=7)
    tick(expiry - timedelta(minutes=20))
    assert IndicativeLevel.objects.exists()
    tick(expiry + timedelta(minutes=1))
    assert not IndicativeLevel.objects.exists()


def test_the_demos_feed_starts_near_the_last_close_and_rests_outside_the_window(launch, tick):
    launch()
    demo_quotes.feed()
    assert not Quote.objects.exists()
    tick(TUESDAY)
    demo_quotes.feed()
    assert dict(Quote.objects.values_list("series", "value")) == pytest.approx({"AAA": 53, "BBB": 26}, rel=0.005)
