"""Two funds at 40% and 60%. On day 1, a quarter of F splits off into the side pocket P."""

import math

import pytest

from tests.support.markets import assert_levels, assert_stops, attempt, day, event, index, level_on, market

POCKET = {"instrument": "P", "split_date": day(1), "weight": "10%"}


def funds(pocket=POCKET, **rules):
    lines = [{"instrument": "F", "weight": "40%", "side_pocket": pocket}, {"instrument": "G", "weight": "60%"}]
    return {"block": "fund_basket", "funds": lines, **rules}


def held(prices, events=(), base=None, *overlays, **rules):
    rules = index(base or funds(), *overlays, calendar={"priced": ["F", "G"]}, **rules)
    return attempt(rules, market({"G": 50} | prices, events=events))


def test_weights_are_restored_at_every_close_on_which_both_have_a_nav():
    calculation = held({"F": [100, 110, 200, 99], "G": [50, 45, None, 45]}, base=funds(None))
    assert_levels(calculation, [100, 44 + 54, 98 * (0.4 * 0.9 + 0.6)])


def test_the_split_is_no_loss_and_the_pocket_counts_from_the_next_day():
    calculation = held({"F": [100, 75, 82.5, 82.5], "P": [None, 25, 20, None]})
    after = 100 * (0.3 * 1.1 + 0.1 * 0.8 + 0.6)
    assert_levels(calculation, [100, 100, after, after])
    assert level_on(calculation, day(2)).figures["volatility_basket"] == pytest.approx(100 * (0.4 * 1.1 + 0.6))


def test_a_split_on_a_day_that_is_no_calculation_day():
    assert_levels(held({"F": [100, 75, 78], "G": [50, None, 50], "P": [None, 25]}), [100, 40 * 78 / 75 + 60])


@pytest.mark.parametrize(("nav", "left"), [(None, 15), (17, 17)])
def test_a_payout_counts_in_the_days_return_and_the_pair_is_shared_out_by_navs(nav, left):
    calculation = held({"F": [100, 75, 75, 90], "P": [None, 25, nav, None]}, [event(2, "P", "side_pocket_payout", 10)])
    paid = 90 + 10 * (left + 10) / 25
    assert_levels(calculation, [100, 100, paid, paid * (1 + 0.4 * 75 / (75 + left) * 0.2)])
    assert [applied.event.type for applied in level_on(calculation, day(2)).events] == ["side_pocket_payout"]


def test_payouts_of_days_that_are_no_calculation_days_count_on_the_next():
    events = [event(2, "P", "side_pocket_payout", 4), event(3, "P", "side_pocket_payout", 6)]
    prices = {"F": [100, 75, None, None, 75, 90], "P": [None, 25, 23]}  # 23 is ex the first, and drops to 17
    paid = 90 + 10 * (17 + 10) / 25
    assert_levels(held(prices, events), [100, 100, paid, paid * (1 + 0.4 * 75 / 92 * 0.2)])


@pytest.mark.parametrize("amount", [20, 30])
@pytest.mark.parametrize("later_nav", [None, 9])
def test_after_the_last_payout_the_parent_has_the_whole_weight(amount, later_nav):
    prices = {"F": [100, 75, 75, 90], "P": [None, 25, later_nav, later_nav]}
    calculation = held(prices, [event(2, "P", "side_pocket_closed", amount)])
    paid = 90 + 10 * amount / 25
    assert_levels(calculation, [100, 100, paid, paid * (0.4 * 1.2 + 0.6)])
    assert calculation.findings == []


@pytest.mark.parametrize(("source", "growth"), [("parents", 0.4 * 1.1 + 0.6), ("all", 0.3 * 1.1 + 0.1 * 0.8 + 0.6)])
def test_volatility_is_measured_on_the_parents_or_on_all(source, growth):
    control = {"block": "volatility_control", "target": "5%", "windows": [2], "lag": 0}
    prices = {"F": [100, 75, 82.5], "P": [None, 25, 20]}
    calculation = held(prices, [], funds(volatility_from=source), control, start=day(2))
    assert level_on(calculation, day(2)).figures["volatility"] == pytest.approx(math.sqrt(252 / 2) * math.log(growth))


def test_a_funds_unit_split_is_no_return():
    assert_levels(held({"F": [100, 11]}, [event(1, "F", "split", ratio=10)], funds(None)), [100, 44 + 60])


def test_a_pocket_with_no_nav_stops_the_index():
    assert_stops(held({"F": [100, 75, 75], "P": [None, None, 25]}), day(1), "P has no close")


def test_a_payout_above_a_carried_nav_is_refused():
    calculation = held({"F": [100, 75, 75], "P": [None, 25]}, [event(2, "P", "side_pocket_payout", 26)])
    assert_stops(calculation, day(2), "events.csv, line 2", "pays out 26")


def test_a_funds_merger_needs_an_amendment():
    assert_stops(held({"F": [100] * 3}, [event(2, "F", "merger")], funds(None)), day(2), "needs an amendment")
