"""From Thursday to Monday, so over one calendar day and then three. The underlying gains 10%, then loses 5%."""

import pytest

from tests.support.markets import assert_levels, assert_stops, attempt, index, market, underlying

THURSDAY = "2024-03-07"


def overlaid(*overlays, rates=(3.6, 7.2, 99), listed=None, fx=None):
    data = market({"U": [200, 220, 209]}, start=THURSDAY, rates={"R": list(rates)}, listed=listed, fx=fx)
    return attempt(index(underlying(), *overlays, start=THURSDAY), data)


@pytest.mark.parametrize(
    ("overlay", "first", "second"),
    [
        ({"block": "excess_return", "financing": {"rate": "R"}}, 1.1 - 0.036 / 360, 0.95 - 0.072 * 3 / 360),
        (
            {"block": "excess_return", "financing": {"rate": "R", "spread": "-4%"}, "year_days": 365},
            1.1 + 0.004 / 365,
            0.95 - 0.032 * 3 / 365,
        ),
        ({"block": "decrement", "fee": "5%", "year_days": 365}, 1.1 - 0.05 / 365, 0.95 - 0.05 * 3 / 365),
        ({"block": "leverage", "factor": 3}, 1.3, 0.85),
        ({"block": "leverage", "factor": 2, "cash": {"rate": "R"}}, 1.2 - 0.036 / 360, 0.9 - 0.072 * 3 / 360),
        (
            {"block": "leverage", "factor": -2, "cash": {"rate": "R"}, "borrowing_fee": "1%"},
            0.8 + (3 * 0.036 - 2 * 0.01) / 360,
            1.1 + (3 * 0.072 - 2 * 0.01) * 3 / 360,
        ),
    ],
)
def test_daily_growth(overlay, first, second):
    assert_levels(overlaid(overlay), [100, 100 * first, 100 * first * second])


def test_a_decrement_in_points():
    assert_levels(overlaid({"block": "decrement", "points": 36}), [100, 110 - 0.1, 109.9 * 0.95 - 0.3])


def test_overlays_apply_from_the_inside_out():
    calculation = overlaid({"block": "decrement", "fee": "36%"}, {"block": "leverage", "factor": 2})
    assert_levels(calculation, [100, 119.8, 119.8 * (1 - 2 * 0.053)])


def test_a_negative_rate_is_carried_over_a_gap():
    calculation = overlaid({"block": "excess_return", "financing": {"rate": "R"}}, rates=[-3.6])
    assert_levels(calculation, [100, 110.01, 110.01 * 0.9503])


def test_a_rate_that_is_missing_or_too_old_stops_the_index():
    rules = index(underlying(), {"block": "excess_return", "financing": {"rate": "SOFR"}})
    # The level of the 20th takes the rate of the 19th, which is 11 weekdays after the last fixing.
    assert_stops(attempt(rules, market({"U": [1] * 15}, rates={"SOFR": [5]})), "2024-03-20", "fixed on 2024-03-04")
    assert_stops(attempt(rules, market({"U": [1] * 3}, rates={"SOFRA": 5})), "2024-03-05", "Did you mean SOFRA?")


def test_a_level_of_zero_or_less_ends_the_index():
    calculation = overlaid({"block": "leverage", "factor": -10})
    assert_stops(calculation, "2024-03-08", "ends the index")
    assert_levels(calculation, [100])


def test_currency_conversion():
    calculation = overlaid({"block": "currency_conversion"}, listed={"U": "CHF,,CH"}, fx={"USDCHF": [1, 0.8, None]})
    assert_levels(calculation, [100, 110 / 0.8, 104.5 / 0.8])


def test_a_foreign_underlying_is_not_passed_off_as_the_indexs_currency():
    assert_stops(overlaid(listed={"U": "CHF,,CH"}, fx={"USDCHF": 1}), THURSDAY, "is in CHF")
