import math

import pytest

from tests.support.markets import assert_levels, assert_stops, attempt, day, index, level_on, market, underlying

# The log returns up to days 1, 2, 3 and so on. The index starts on day 5, a Monday.
RETURNS = [0.05, 0.04, -0.03, 0.01, -0.02, 0.015, -0.025, 0.01, 0.005, 0.02]
CLOSES = [100 * math.exp(sum(RETURNS[:count])) for count in range(len(RETURNS) + 1)]


def controlled(closes=CLOSES, start=5, rates=None, **rules):
    overlay = {"block": "volatility_control", "target": "10%", "windows": [2]} | rules
    return attempt(index(underlying(), overlay, start=day(start)), market({"U": closes}, rates=rates))


@pytest.mark.parametrize(
    ("rules", "variance"),
    [
        ({}, 252 / 2 * (0.03**2 + 0.01**2)),
        ({"lag": 0}, 252 / 2 * (0.01**2 + 0.02**2)),
        ({"lag": 2}, 252 / 2 * (0.04**2 + 0.03**2)),
        ({"windows": [2, 4]}, 252 / 4 * (0.05**2 + 0.04**2 + 0.03**2 + 0.01**2)),
        ({"windows": [2, 3], "lag": 0}, 252 / 3 * (0.03**2 + 0.01**2 + 0.02**2)),
        (
            {"windows": [3], "skip_returns": 1, "divide_by": "n-1", "days_per_year": 260},
            260 / 2 * (0.05**2 + 0.04**2 + 0.03**2),
        ),
    ],
)
def test_the_first_return_is_earned_at_the_exposure_of_the_start_date(rules, variance):
    calculation, exposure = controlled(**rules), 0.1 / math.sqrt(variance)
    assert level_on(calculation, day(5)).figures["exposure"] == pytest.approx(exposure)
    assert level_on(calculation, day(6)).figures["exposure_applied"] == pytest.approx(exposure)
    assert level_on(calculation, day(6)).unrounded == pytest.approx(100 * (1 + exposure * math.expm1(0.015)), 1e-12)


def test_the_shorter_window_counts_when_it_is_the_higher():
    volatility = level_on(controlled(windows=[2, 4]), day(7)).figures["volatility"]
    assert volatility == pytest.approx(math.sqrt(252 / 2 * (0.015**2 + 0.025**2)))


def test_no_volatility_gives_the_highest_exposure():
    assert_levels(controlled([100] * 6 + [102], max_exposure="150%"), [100, 103])


@pytest.mark.parametrize(
    ("rules", "growth"),
    [
        ({"max_exposure": "150%", "financing": {"rate": "R"}}, 1.5 * (0.02 - 0.048 * 3 / 360)),
        ({"max_exposure": "75%", "cash": {"rate": "R"}}, 0.75 * 0.02 + 0.25 * 0.048 * 3 / 360),
        ({"max_exposure": "150%", "cash": {"rate": "R"}}, 1.5 * 0.02 - 0.5 * 0.048 * 3 / 360),
        ({"max_exposure": "50%", "fee": "2%", "year_days": 365}, 0.5 * 0.02 - 0.02 * 3 / 365),
    ],
)
def test_interest_and_the_fee_accrue_over_a_weekend_at_fridays_rate(rules, growth):
    calculation = controlled([100] * 5 + [102], 4, {"R": [9, 9, 9, 9, 4.8, 9]}, **rules)
    assert_levels(calculation, [100, 100 * (1 + growth)])


def test_it_needs_its_whole_history():
    assert controlled(start=3).stop is None
    assert_stops(controlled(start=2), day(-1), "U has no close")
