"""FX and rounding, seen through a dollar index of one foreign share."""

import pytest

from tests.support.markets import assert_levels, assert_stops, attempt, basket, day, index, market, shares_on


def foreign(currency, fx, closes=(10, 10), **rules):
    data = market({"A": list(closes)}, listed={"A": f"{currency},XLON,GB"}, fx=fx)
    return attempt(index(basket("A"), **rules), data)


@pytest.mark.parametrize(
    ("currency", "fx", "first", "second"),
    [
        ("CHF", {"CHFUSD": [1.25, 1.5]}, 1.25, 1.5),
        ("CHF", {"USDCHF": [0.8, 0.5]}, 1.25, 2),
        ("CHF", {"CHFUSD": [1.25, 1.5], "USDCHF": [9, 9]}, 1.25, 1.5),
        ("CHF", {"EURCHF": [0.8, 1], "EURUSD": [1.2, 1.1]}, 1.2 / 0.8, 1.1),
        ("CHF", {"CHFJPY": [150, 160], "USDJPY": [100, 200]}, 1.5, 0.8),
        ("CHF", {"AUDCHF": 7, "AUDUSD": 9, "EURCHF": 0.8, "EURUSD": 1.2}, 1.5, 1.5),
        ("CHF", {"EURCHF": [0.8, None], "EURUSD": [1.2, 1.6]}, 1.5, 2),
        ("CHF", {"CHFUSD": [1.25, None], "EURCHF": 1, "EURUSD": 9}, 1.25, 1.25),
        ("CHF", {"CHFUSD": [None, 1.25], "EURCHF": 1, "EURUSD": 2}, 2, 1.25),
        ("CHF", {"CHFUSD": 1.25, "CHFUSD 1M": 9}, 1.25, 1.25),
        ("GBP", {"GBPUSD": [1.25, 1.5]}, 1.25, 1.5),
        ("GBp", {"GBPUSD": [1.25, 1.5]}, 0.0125, 0.015),
        ("GBX", {"EURGBP": 0.8, "EURUSD": 1.2}, 0.015, 0.015),
    ],
)
def test_the_pair_as_quoted_else_its_inverse_else_a_cross(currency, fx, first, second):
    calculation = foreign(currency, fx)
    assert shares_on(calculation, day(0)) == pytest.approx({"A": 100 / (10 * first)})
    assert_levels(calculation, [100, 100 * second / first])


@pytest.mark.parametrize("fx", [None, {"EURUSD": 1.1}, {"CHFUSD": [None, 1.1]}, {"CHFUSD 1M": 1.1}])
def test_a_currency_with_no_rate_is_never_taken_one_for_one(fx):
    calculation = foreign("CHF", fx)
    assert_stops(calculation, day(0), "CHF to USD", "A needs it")
    assert calculation.state is None


@pytest.mark.parametrize(("rules", "age"), [({}, 10), ({"max_fixing_age": 2}, 2), ({"max_fixing_age": 0}, 0)])
def test_a_fixing_is_carried_up_to_the_limit_and_no_further(rules, age):
    calculation = foreign("CHF", {"USDCHF": [0.9, 0.9]}, [10] * 15, **rules)
    assert_stops(calculation, day(2 + age), "USDCHF")
    assert_levels(calculation, [100] * (2 + age))


def test_one_stale_leg_stops_a_cross():
    calculation = foreign("CHF", {"EURCHF": [1], "EURUSD": 1.1}, [10] * 13)
    assert_stops(calculation, day(11), f"EURCHF was last fixed on {day(0)}")


def test_fx_is_rounded_half_up_as_quoted_before_it_is_inverted():
    assert_levels(foreign("JPY", {"USDJPY": [100.004, 1.005]}, rounding={"fx": 2}), [100, 100 * 100 / 1.01])


def test_prices_are_rounded_half_up_as_quoted():
    assert_levels(foreign("USD", None, [1.0000004, 1.0000015], rounding={"prices": 6}), [100, 100.0002])


def test_inputs_are_not_rounded_unless_the_rules_say_so():
    assert_levels(foreign("USD", None, [1, 1.00000015]), [100, 100.000015])


def test_a_carried_close_keeps_its_currency_when_the_listing_changes():
    data = market({"A": [10, None, 24]}, listed={"A": f"CHF,XLON,GB USD,XNYS,US,{day(1)}"}, fx={"CHFUSD": 2})
    assert_levels(attempt(index(basket("A")), data), [100, 100, 120])
