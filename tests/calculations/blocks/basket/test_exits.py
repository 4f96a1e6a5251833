"""Exits. The basket starts at 300, with 2 shares of A at 50, 4 of B at 25 and 10 of C at 10."""

import pytest

from tests.support.markets import (
    adoptions,
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    event,
    index,
    market,
    run,
    shares_on,
)

pytestmark = pytest.mark.parametrize("formula", ["standard", "divisor"])
all_variants = pytest.mark.parametrize("variant", ["price", "net", "gross"])
removals = pytest.mark.parametrize("kind", ["merger", "delisting", "nationalisation"])
both_policies = pytest.mark.parametrize("exits", ["redistribute", "freeze"])
THURSDAY = {"review": {"day": "thursday", "nth": 1}}  # day 3


def trio(formula, prices, events, data=None, **rules):
    data = market({"A": 50, "B": 25, "C": 10} | prices, events=events, **(data or {}))
    return attempt(index(basket("A", "B", "C", formula=formula, **rules), level=300), data)


@all_variants
@removals
def test_a_leaver_is_spread_over_the_others_at_its_previous_close(formula, variant, kind):
    calculation = trio(formula, {"A": [50, 70], "B": [25, 30]}, [event(1, "A", kind)], return_type=variant)
    assert_levels(calculation, [300, (4 * 30 + 100) * 300 / 200])


@all_variants
@pytest.mark.parametrize("kind", ["delisting", "nationalisation"])
@pytest.mark.parametrize("amount", [0, 20, 65])
def test_the_index_takes_the_gain_or_loss_of_a_stated_price(formula, variant, kind, amount):
    calculation = trio(formula, {"B": [25, 30]}, [event(1, "A", kind, amount)], return_type=variant)
    assert_levels(calculation, [300, (4 * 30 + 100) * (2 * amount + 200) / 200])


@all_variants
def test_an_acquirer_in_the_basket_gains_shares_and_the_cash_part_is_spread(formula, variant):
    calculation = trio(formula, {"B": [25, 30]}, [event(1, "A", "merger", 12, 1.5, "B")], return_type=variant)
    assert_levels(calculation, [300, (7 * 30 + 100) * 300 / (7 * 25 + 100)])  # B has 4 + 2 × 1.5 shares


def test_an_acquirer_outside_the_basket_does_not_come_in(formula):
    calculation = trio(formula, {"B": [25, 30], "N": [5, 6]}, [event(1, "A", "merger", "", 10, "N")])
    assert_levels(calculation, [300, 220 * 300 / 200])


def test_a_merger_on_the_day_of_the_acquirers_split_pays_in_new_shares(formula):
    events = [event(1, "A", "merger", "", 4, "B"), event(1, "B", "split", ratio=2)]
    assert_levels(trio(formula, {"B": [25, 13]}, events), [300, (8 + 2 * 4) * 13 + 100])


def test_a_spin_off_on_the_day_of_its_parents_exit_stays(formula):
    events = [event(1, "A", "delisting"), event(1, "A", "spin_off", 20, 1, "N")]
    assert_levels(trio(formula, {"N": [None, 22]}, events), [300, (2 * 22 + 200) * 300 / 240])


def test_two_exits_on_one_day(formula):
    events = [event(1, "A", "delisting", 40), event(1, "B", "merger")]
    assert_levels(trio(formula, {"C": [10, 11]}, events), [300, 110 * 280 / 100])


def test_the_last_component_cannot_leave(formula):
    data = market({"A": [50, 51, 52]}, events=[event(2, "A", "delisting")])
    assert_stops(attempt(index(basket("A", formula=formula)), data), day(2), "nothing to hold")


@all_variants
@removals
def test_a_frozen_line_keeps_its_close_of_the_ex_date_until_the_rebalance(formula, variant, kind):
    calculation = trio(
        formula,
        {"A": [50, 55, 80, 90, 99], "B": [25, 25, 25, 25, 30]},
        [event(1, "A", kind, 20), event(2, "A", "split", ratio=2), event(3, "A", "special_dividend", 5)],
        exits="freeze",
        return_type=variant,
        rebalance=THURSDAY,
    )
    assert_levels(calculation, [300, 310, 310, 310, 155 * 30 / 25 + 155])
    assert calculation.findings == []


def test_a_frozen_line_still_moves_with_its_currency(formula):
    data = {"listed": {"A": "EUR,XETR,DE"}, "fx": {"EURUSD": [1, 1, 1.1]}}
    calculation = trio(formula, {"A": [50, None, None]}, [event(1, "A", "merger")], data, exits="freeze")
    assert_levels(calculation, [300, 300, 310])


def test_a_line_is_frozen_ex_the_dividend_of_its_last_day(formula):
    events = [event(1, "A", "merger"), event(1, "A", "dividend", 10)]
    assert_levels(trio(formula, {"A": [50, None]}, events, exits="freeze"), [300, 300])


@both_policies
def test_an_impossible_event_after_an_exit_is_ignored(formula, exits):
    events = [event(1, "A", "delisting"), event(2, "A", "dividend", 70)]
    calculation = trio(formula, {"A": [50, None, None]}, events, exits=exits)
    assert_levels(calculation, [300, 300, 300])


@all_variants
@both_policies
def test_an_insolvent_line_has_its_own_close_or_nothing(formula, variant, exits):
    calculation = trio(
        formula,
        {"A": [50, 5, None, 2, 40], "B": [25, 25, 25, 25, 30]},
        [event(1, "A", "insolvency")],
        exits=exits,
        return_type=variant,
        rebalance=THURSDAY,
    )
    assert_levels(calculation, [300, 210, 200, 204, 102 * 30 / 25 + 102])
    assert calculation.findings == []


@both_policies
def test_delisting_an_insolvent_line_brings_no_old_close_back(formula, exits):
    events = [event(1, "A", "insolvency"), event(2, "A", "delisting")]
    assert_levels(trio(formula, {"A": [50, None, None]}, events, exits=exits), [300, 200, 200])


def test_an_event_beside_a_worthless_line(formula):
    events = [event(1, "A", "insolvency"), event(2, "B", "dividend", 5), event(2, "A", "dividend", 1)]
    assert_levels(trio(formula, {"A": [50, None, None], "B": [25, 25, 20]}, events), [300, 200, 200])


def test_given_weights_are_scaled_up_where_a_name_has_exited(formula):
    weights = {"A": "50%", "B": "30%", "C": "20%"}
    selection = {"method": "fixed", "components": [{"instrument": n, "weight": w} for n, w in weights.items()]}
    rules = index(basket(formula=formula, selection=selection, weighting={"method": "given"}))
    calculation = run(rules, market({"A": 50, "B": 25, "C": 10}, events=[event(0, "A", "insolvency")]))
    assert adoptions(calculation) == {str(day(0)): pytest.approx({"B": 0.6, "C": 0.4})}
    assert shares_on(calculation, day(1)) == pytest.approx({"B": 60 / 25, "C": 40 / 10})
