import math

import numpy as np
import pytest

from tests.support.markets import START, adoptions, assert_stops, attempt, basket, day, event, index, market, snapshots

BY_SIZE = {"method": "attribute", "attribute": "size"}
INVERSE_VOLATILITY = {"method": "inverse_volatility", "returns": 2}


def weighted(rows, weighting):
    data = market(dict.fromkeys(rows, 10), universe=snapshots("size,country", {START: rows}))
    return attempt(index(basket(*rows, weighting=weighting)), data)


def weights(rows, **caps):
    return adoptions(weighted(rows, BY_SIZE | caps))[START]


def test_by_an_attribute():
    assert weights({"A": "6,US", "B": "2,US", "C": "0,US"}) == pytest.approx({"A": 0.75, "B": 0.25})


def test_what_is_over_the_cap_is_shared_out_until_nobody_is():
    # A is cut to 35%, which lifts B to 65% × 30/50 = 39%. C and D then share 30% as 15 to 5.
    rows = {"A": "50,US", "B": "30,US", "C": "15,US", "D": "5,US"}
    assert weights(rows, cap="35%") == pytest.approx({"A": 0.35, "B": 0.35, "C": 0.225, "D": 0.075})


def test_a_cap_that_just_fits():
    rows = {f"N{size}": f"{size},US" for size in range(1, 11)}
    assert weights(rows, cap="10%") == pytest.approx(dict.fromkeys(rows, 0.1))


def test_a_cap_on_groups():
    rows = {"A": "60,US", "B": "20,ca", "C": "15,DE", "D": "5,JP"}
    cap = {"attribute": "country", "cap": "40%", "groups": [{"name": "America", "values": ["US", "CA"]}]}
    # America is cut to 40%, which lifts DE to 45%, so that is cut too.
    assert weights(rows, group_cap=cap) == pytest.approx({"A": 0.3, "B": 0.1, "C": 0.4, "D": 0.2})


def test_both_caps_together():
    rows = {"A": "60,US", "B": "20,US", "C": "15,DE", "D": "5,JP"}
    expected = {"A": 0.3, "B": 0.2, "C": 0.3, "D": 0.2}
    assert weights(rows, cap="30%", group_cap={"attribute": "country", "cap": "50%"}) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_capped_weights_are_within_their_caps_and_otherwise_in_proportion(seed):
    sizes = np.random.default_rng(seed).lognormal(0, 1.5, 16).round(4) + 0.01
    rows = {f"N{place:02}": f"{size},G{place % 4}" for place, size in enumerate(sizes)}
    result = np.array(list(weights(rows, cap="12%", group_cap={"attribute": "country", "cap": "30%"}).values()))
    by_group = result.reshape(4, 4).sum(axis=0)
    assert result.sum() == pytest.approx(1)
    assert result.max() <= 0.12 + 1e-12
    assert by_group.max() <= 0.3 + 1e-12
    free = (result < 0.12 - 1e-9) & np.tile(by_group < 0.3 - 1e-9, 4)
    assert (result / sizes)[free] == pytest.approx((result / sizes).max())


@pytest.mark.parametrize(
    ("caps", "arithmetic"),
    [
        ({"cap": "30%"}, "3 names × 30% = 90%, short of 100%"),
        ({"cap": "40%", "group_cap": {"attribute": "country", "cap": "55%"}}, "40% for DE + 55% for US = 95%"),
    ],
)
def test_an_impossible_cap_is_refused_with_its_arithmetic(caps, arithmetic):
    assert_stops(weighted({"A": "3,US", "B": "2,US", "C": "1,DE"}, BY_SIZE | caps), START, arithmetic)


@pytest.mark.parametrize(("size", "words"), [("-1", "negative size"), ("", "has no size"), ("big", "not a number")])
def test_a_size_that_cannot_be_a_weight(size, words):
    assert_stops(weighted({"A": "3,US", "B": f"{size},US"}, BY_SIZE), START, "universe.csv, line 3", words)


def by_volatility(prices, events=()):
    return attempt(index(basket(*prices, weighting=INVERSE_VOLATILITY), start=day(2)), market(prices, events=events))


def test_inverse_volatility_takes_a_split_out_but_not_a_regular_dividend():
    # The log returns are ± ln 1.1 for A, ± ln 1.21 for B, and ln 0.9 and 0 for C.
    prices = {"A": [100, 55, 50], "B": [100, 121, 100], "C": [100, 90, 90]}
    calculation = by_volatility(prices, [event(1, "A", "split", ratio=2), event(1, "C", "dividend", 10)])
    inverse = {"A": 1 / math.log(1.1), "B": 1 / math.log(1.21), "C": -2 / math.log(0.9)}
    expected = {name: value / sum(inverse.values()) for name, value in inverse.items()}
    assert adoptions(calculation) == {str(day(2)): pytest.approx(expected)}


@pytest.mark.parametrize(("closes", "words"), [([5, 5, 5], "B has not moved"), ([None, 5, 6], "B has no close")])
def test_a_name_with_no_volatility(closes, words):
    assert_stops(by_volatility({"A": [10, 11, 10], "B": closes}), day(2), words)


def test_an_impossible_event_in_the_history_is_refused():
    calculation = by_volatility({"A": [10, 11, 10], "B": [5, None, 6]}, [event(1, "B", "dividend", 9)])
    assert "dividend of B" in str(calculation.stop)
