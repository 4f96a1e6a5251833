"""Extraordinary adjustments. Unless a test says otherwise, a basket of 100 starts with equal weights."""

import json

import pytest

from calculations.definitions.dependencies import by_code
from calculations.engine import calculate, calculate_all
from tests.calculations.test_properties import story
from tests.support.markets import (
    START,
    adjustment,
    adoptions,
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    event,
    family,
    index,
    level_on,
    market,
    run,
    shares_on,
    snapshots,
    underlying,
)

DAILY = {"review": {"day": "every"}}
# Reviewed on day 1, fixed on day 2 and adopted on day 4.
SLOW = {"review": {"day": "tuesday", "nth": 1}, "adopt_after_days": 3, "fix_days_before": 2}
FUNDS = {"block": "fund_basket", "funds": [{"instrument": name, "weight": "50%"} for name in "AB"]}
TOP_TWO = {"method": "ranked", "rank_by": "size", "count": 2}
both_formulas = pytest.mark.parametrize("formula", ["standard", "divisor"])


def applied_on(calculation, number):
    return [(applied.event.type, *applied[2:]) for applied in level_on(calculation, day(number)).events]


@both_formulas
@pytest.mark.parametrize("exits", ["redistribute", "freeze"])
@pytest.mark.parametrize(("price", "levels"), [("", [100, 110, 121]), (5, [100, 110, 82.5]), (0, [100, 110, 55])])
def test_a_removal_spreads_the_value_whatever_the_policy(formula, exits, price, levels):
    data = market({"A": [10, 12, 99], "B": [10, 10, 11]}, adjustments=[adjustment(2, "A", "remove", price)])
    calculation = run(index(basket("A", "B", formula=formula, exits=exits)), data)
    assert_levels(calculation, levels)
    assert applied_on(calculation, 2) == [("extraordinary_removal", 12, 12 if price == "" else price, 5, 0)]
    assert calculation.findings == []


def test_a_frozen_line_can_be_removed():
    data = market(
        {"A": [10], "B": [10, 10, 11]}, events=[event(1, "A", "delisting")], adjustments=[adjustment(2, "A", "remove")]
    )
    assert_levels(run(index(basket("A", "B", exits="freeze")), data), [100, 100, 110])


@pytest.mark.parametrize("when", [2, 3], ids=["before the fixing", "after the fixing"])
def test_pending_results_follow_a_removal_and_a_replacement(when):
    prices = {"A": [10] * 6, "B": 10, "C": 10, "N": 20}
    adjustments = [adjustment(when, "A", "remove"), adjustment(when, "B", "replace", other="N")]
    calculation = run(index(basket(*"ABC", rebalance=SLOW)), market(prices, adjustments=adjustments))
    assert_levels(calculation, [100] * 6)
    assert shares_on(calculation, day(5)) == pytest.approx({"C": 5, "N": 2.5})


def test_a_name_that_is_only_on_its_way_in_can_be_replaced():
    universe = snapshots("size", {START: {"A": 3, "B": 2, "C": 1}, day(1): {"A": 3, "B": 1, "C": 2}})
    prices = {"A": [10] * 6, "B": 10, "C": 10, "N": 25}
    data = market(prices, universe=universe, adjustments=[adjustment(3, "C", "replace", other="N")])
    calculation = run(index(basket(selection=TOP_TWO, rebalance=SLOW)), data)
    assert applied_on(calculation, 3) == [("extraordinary_replacement", 10, 10, 0, 0)]
    assert shares_on(calculation, day(5)) == pytest.approx({"A": 5, "N": 2})


@pytest.mark.parametrize("order", ["XY", "YX"])
def test_an_adjustment_stays_out_of_the_selection_that_variants_share(order):
    universe = snapshots("size", {START: {"A": 3, "B": 2, "C": 1}})
    data = market({"A": [10] * 3, "B": 10, "C": 10}, universe=universe, adjustments=[adjustment(1, "A", "remove")])
    rules = index(basket(selection=TOP_TWO, rebalance=DAILY, snapshot_max_age_days=9))
    done = calculate_all(order, by_code([family(rules, Y=rules)]), data)
    assert [set(adoptions(done[code])[str(day(2))]) for code in "XY"] == [{"B", "C"}, {"A", "B"}]
    assert done["X"].reviews[-1].decisions[0][:3] == ("A", False, "Extraordinary adjustment")


@both_formulas
@pytest.mark.parametrize(("price", "last"), [("", 50 + 60 * 1.1), (8, 50 + 40 * 1.1)])
def test_a_replacement_hands_on_the_value_before_the_successors_events(formula, price, last):
    prices = {"A": [10, 12, 1], "B": 10, "N": [15, 15, 8.25]}
    data = market(
        prices,
        listed={"N": "EUR,XETR,DE"},
        fx={"EURUSD": 2},
        events=[event(2, "N", "split", ratio=2)],
        adjustments=[adjustment(2, "A", "replace", price, "N")],
    )
    assert_levels(run(index(basket("A", "B", formula=formula)), data), [100, 110, last])


def test_a_price_weighted_basket_takes_one_share_of_a_successor():
    data = market({"A": [10] * 3, "B": 10, "N": [30, 30, 34]}, adjustments=[adjustment(1, "A", "replace", other="N")])
    calculation = run(index(basket("A", "B", formula="divisor", weighting={"method": "price"})), data)
    assert_levels(calculation, [100, 100, 110])


@pytest.mark.parametrize(
    "selection",
    [
        {"method": "fixed", "components": [{"instrument": "A", "weight": "30%"}, {"instrument": "B", "weight": "70%"}]},
        {"method": "list", "name": "L"},
    ],
)
@pytest.mark.parametrize(("other", "weights"), [("N", {"B": 0.7, "N": 0.3}), ("B", {"B": 1})])
def test_a_successor_takes_the_place_in_a_chosen_selection(selection, other, weights):
    data = market(
        {"A": [10] * 3, "B": 10, "N": [5, 6, 7]},
        components=[f"L,{START},A,30", f"L,{START},B,70"],
        adjustments=[adjustment(1, "A", "replace", other=other)],
    )
    calculation = run(index(basket(selection=selection, weighting={"method": "given"}, rebalance=DAILY)), data)
    assert adoptions(calculation)[str(day(2))] == pytest.approx(weights)


@pytest.mark.parametrize(("price", "middle"), [(4, 70), (0, 50)])
def test_a_set_price_holds_until_it_is_lifted(price, middle):
    adjustments = [adjustment(1, "A", "reprice", price), adjustment(3, "A", "reprice")]
    calculation = run(index(basket("A", "B")), market({"A": [10, 10, None, 12], "B": 10}, adjustments=adjustments))
    assert_levels(calculation, [100, middle, middle, 110])
    assert calculation.findings == []
    assert [value for level in calculation.levels() for value in level.inputs(carried_only=True)] == []
    assert applied_on(calculation, 1) == [("extraordinary_repricing", 10, price, 5, 5)]


def test_a_set_price_is_carried_across_a_split_and_beats_a_frozen_one():
    events = [event(2, "A", "split", ratio=2), event(1, "B", "delisting")]
    adjustments = [adjustment(1, "A", "reprice", 4), adjustment(3, "B", "reprice", 2)]
    data = market({"A": [10, 10, 5, 5], "B": [10]}, events=events, adjustments=adjustments)
    assert_levels(run(index(basket("A", "B", exits="freeze")), data), [100, 70, 70, 30])


@pytest.mark.parametrize(("base", "levels"), [(FUNDS, [100, 75, 75]), (underlying("A"), [100, 50, 50])])
def test_any_base_can_be_repriced_and_the_set_price_makes_a_calculation_day(base, levels):
    data = market({"A": [10, None, 9], "B": 10}, adjustments=[adjustment(1, "A", "reprice", 5)])
    calculation = run(index(base, calendar={"priced": ["A"]}), data)
    assert_levels(calculation, levels)
    assert applied_on(calculation, 1) == [("extraordinary_repricing", 10, 5, None, None)]


@pytest.mark.parametrize(
    ("kind", "treatment", "level"),
    [("special_dividend", "ignore", 90), ("special_dividend", "dividend", 90), ("dividend", "special_dividend", 100)],
)
def test_a_treatment_decides_what_a_price_index_reinvests(kind, treatment, level):
    adjustments = [adjustment(1, "A", "treat_event", treatment=treatment)]
    data = market({"A": [10, 8], "B": 10}, events=[event(1, "A", kind, 2)], adjustments=adjustments)
    calculation = run(index(basket("A", "B", return_type="price")), data)
    assert_levels(calculation, [100, level])
    assert applied_on(calculation, 1)[0] == ("extraordinary_treatment", 10, 10, 5, 5)


def test_an_ignored_exit_leaves_the_name_eligible():
    adjustments = [adjustment(1, "A", "treat_event", treatment="ignore")]
    data = market({"A": [10, 10, 12], "B": 10}, events=[event(1, "A", "delisting")], adjustments=adjustments)
    assert_levels(run(index(basket("A", "B", rebalance=DAILY)), data), [100, 100, 110])


@pytest.mark.parametrize(
    ("base", "terms", "words"),
    [
        (FUNDS, ("A", "remove"), "can't be applied to a fund basket"),
        (FUNDS, ("A", "reprice", 0), "values A at zero"),
        (FUNDS, ("Z", "reprice", 1), "doesn't hold Z"),
        (underlying("A"), ("A", "replace", "", "B"), "can't be applied to a plain underlying"),
        (basket("A"), ("B", "remove"), "doesn't hold B"),
        (basket("A"), ("Z", "reprice", 1), "doesn't hold Z"),
        (basket("A"), ("A", "remove"), "nothing to hold"),
        (basket("A"), ("A", "replace", "", "LATE"), "needs a price for LATE"),
        (basket("A"), ("A", "replace", "", "Z"), "needs a price for Z"),
        (basket("A"), ("A", "replace", "", "GONE"), "GONE, which has exited"),
        (basket("A"), ("A", "treat_event", "", "", "ignore"), "finds no event"),
        (basket("A", "B", rebalance=DAILY), ("A", "reprice", 0), "values A at zero"),
    ],
)
def test_what_cannot_be_applied_stops_the_index(base, terms, words):
    prices = {"A": [10] * 4, "B": 10, "LATE": [None, None, 5], "GONE": [5]}
    data = market(prices, events=[event(1, "GONE", "delisting")], adjustments=[adjustment(2, *terms)])
    calculation = attempt(index(base), data)
    assert_stops(calculation, day(2), words)
    assert_levels(calculation, [100, 100])


@both_formulas
@pytest.mark.parametrize("rebalance", [DAILY, SLOW])
def test_stopping_and_resuming_changes_nothing(formula, rebalance):
    prices = {name: [10 + (step * number) % 3 for number in range(8)] for step, name in enumerate("ABCDEN", start=1)}
    adjustments = [
        adjustment(2, "A", "replace", 9, "N"),
        adjustment(3, "B", "remove"),
        adjustment(3, "C", "reprice", 7),
        adjustment(4, "D", "treat_event", treatment="special_dividend"),
        adjustment("2024-03-09", "N", "replace", other="A"),
        adjustment(6, "C", "reprice"),
    ]
    data = market(prices, events=[event(4, name, "dividend", 1) for name in "CD"], adjustments=adjustments)
    rules = index(basket(*"ABCDE", formula=formula, rebalance=rebalance, return_type="price"))
    whole, state, told = run(rules, data), None, []
    for number in range(8):
        part = calculate(family(rules), "X", data, day(number), state)
        state, told = json.loads(json.dumps(part.state)), told + story(part)
    assert (told, state) == (story(whole), whole.state)
    assert set(shares_on(whole, day(7))) == set("ACDE")
