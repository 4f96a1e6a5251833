"""New shares on their way from a review on day 1 to their adoption on day 3."""

import pytest

from tests.support.markets import (
    adoptions,
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    event,
    findings,
    index,
    level_on,
    market,
    run,
    shares_on,
)

both_formulas = pytest.mark.parametrize("formula", ["standard", "divisor"])
AHEAD = {"review": {"day": "tuesday", "nth": 1}, "adopt_after_days": 2, "fix_days_before": 2}
LIST = {"method": "list", "name": "L"}


def adopted(prices, events, schedule=AHEAD, **rules):
    data = market({"A": [10] * 5, "B": 10, "C": 10} | prices, events=events)
    return adoptions(run(index(basket("A", "B", "C", rebalance=schedule, **rules)), data))[str(day(3))]


@both_formulas
def test_daily_equal_weights_earn_the_mean_return(formula):
    rules = index(basket("A", "B", formula=formula, rebalance={"review": {"day": "every"}}))
    assert_levels(run(rules, market({"A": [10, 12, 9], "B": [10, 9, 9]})), [100, 105, 105 * (0.75 + 1) / 2])


@both_formulas
def test_shares_that_were_fixed_earlier_are_scaled_to_keep_the_level(formula):
    # Day 1: 110 buys 55/12 of A and 5.5 of B. Day 3: those are worth 68.75 + 55, and the old ones 75 + 50.
    data = market({"A": [10, 12, 12, 15, 18], "B": 10})
    calculation = run(index(basket("A", "B", formula=formula, rebalance=AHEAD)), data)
    assert_levels(calculation, [100, 110, 110, 125, (82.5 + 55) * 125 / 123.75])
    adoption = level_on(calculation, day(3)).adoption
    assert (adoption.review_day, adoption.step, calculation.findings) == (day(1), 0, [])
    assert adoption.turnover == pytest.approx(75 / 125 - 68.75 / 123.75)


def test_unscaled_shares_step_the_level_on_the_next_day_and_the_step_is_reported():
    data = market({"A": [10, 12, 12, 15, 15], "B": 10})
    calculation = run(index(basket("A", "B", rebalance=AHEAD, adoption="unscaled")), data)
    assert_levels(calculation, [100, 110, 110, 125, 123.75])
    assert level_on(calculation, day(3)).adoption.step == pytest.approx(-0.01)
    assert findings(calculation) == [(day(3), "level_step", "")]
    assert "-1.000%" in calculation.findings[0].message


@pytest.mark.parametrize(("ahead", "price"), [(0, 15), (1, 13), (2, 12), (9, 12)])
def test_shares_are_fixed_that_many_days_ahead_but_never_before_the_review(ahead, price):
    weights = adopted({"A": [10, 12, 13, 15]}, [], AHEAD | {"fix_days_before": ahead})
    assert weights["A"] == pytest.approx(15 / price / (15 / price + 2))


@both_formulas
def test_fixed_shares_follow_a_split(formula):
    weights = adopted({"A": [10, 10, 5, 5]}, [event(2, "A", "split", ratio=2)], formula=formula)
    assert weights["A"] == pytest.approx(1 / 3)


def test_an_event_on_the_fixing_day_is_already_in_the_price():
    assert adopted({"A": [10, 5, 5, 5]}, [event(1, "A", "split", ratio=2)])["A"] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("formula", "variant", "weight"),
    [("standard", "gross", 10 / 30), ("standard", "price", 8 / 28), ("divisor", "gross", 8 / 28)],
)
def test_fixed_shares_take_a_dividend_as_the_index_does(formula, variant, weight):
    weights = adopted({"A": [10, 10, 10, 8]}, [event(3, "A", "dividend", 2)], formula=formula, return_type=variant)
    assert weights["A"] == pytest.approx(weight)


def test_fixed_shares_redistribute_even_where_the_index_freezes():
    weights = adopted({}, [event(2, "A", "merger", "", 1, "B")], exits="freeze")
    assert weights == pytest.approx({"B": 2 / 3, "C": 1 / 3})


def test_a_name_that_exits_before_the_fixing_gets_no_weight():
    weights = adopted({}, [event(2, "A", "insolvency")], AHEAD | {"fix_days_before": 1})
    assert weights == pytest.approx({"B": 0.5, "C": 0.5})


def test_lines_that_were_spun_off_or_became_insolvent_are_adopted_and_leave_at_the_next_rebalance():
    prices = {"A": [10, 10] + [6] * 23, "B": [10, 10, 2, 2] + [None] * 21, "C": 10, "N": [None, None] + [4] * 23}
    events = [event(2, "A", "spin_off", 4, 1, "N"), event(2, "B", "insolvency")]
    calculation = run(index(basket("A", "B", "C", rebalance=AHEAD), level=30), market(prices, events=events))
    assert adoptions(calculation)[str(day(3))] == pytest.approx({"A": 6 / 22, "B": 2 / 22, "C": 10 / 22, "N": 4 / 22})
    assert level_on(calculation, day(4)).unrounded == pytest.approx(20)
    assert adoptions(calculation)["2024-04-04"] == pytest.approx({"A": 0.5, "C": 0.5})


def test_data_that_ends_between_fixing_and_adoption():
    calculation = run(index(basket("A", "B", rebalance=AHEAD)), market({"A": [10, 12, 14], "B": 10}))
    assert_levels(calculation, [100, 110, 120])
    assert list(adoptions(calculation)) == [str(day(0))]


class TestComponentLists:
    def listed(self, rows, weighting="equal", **rules):
        data = market({"A": [10, 12, 12, 12, 12, 12, 12], "B": 20, "C": [5, 5, 6, 6, 6, 6, 9]}, components=rows)
        return attempt(index(basket(selection=LIST, weighting={"method": weighting}, **rules)), data)

    def test_a_list_is_adopted_at_the_close_of_its_date(self):
        calculation = self.listed([f"L,{day(-9)},A,", f"L,{day(-9)},B,", f"L,{day(1)},B,", f"L,{day(1)},C,"])
        assert_levels(calculation, [100, 110, *[55 + 11 * 6] * 4, 55 + 11 * 9])
        adoption = level_on(calculation, day(1)).adoption
        assert (adoption.additions, adoption.deletions) == (("C",), ("A",))
        assert {decision[:2] for decision in calculation.reviews[1].decisions} == {("A", 0), ("B", 1), ("C", 1)}

    def test_a_list_of_a_weekend_is_adopted_on_monday(self):
        calculation = self.listed([f"L,{day(0)},A,", "L,2024-03-09,C,"])
        assert adoptions(calculation) == {str(day(0)): {"A": 1}, "2024-03-11": {"C": 1}}

    def test_given_weights_are_in_percent(self):
        calculation = self.listed([f"L,{day(0)},A,70", f"L,{day(0)},B,30"], "given")
        assert shares_on(calculation, day(1)) == pytest.approx({"A": 7, "B": 1.5})

    def test_a_new_list_overrides_a_review_that_is_under_way(self):
        calculation = self.listed([f"L,{day(0)},A,", f"L,{day(2)},C,"], rebalance=AHEAD)
        assert adoptions(calculation) == {str(day(0)): {"A": 1}, str(day(2)): {"C": 1}}

    @pytest.mark.parametrize(
        ("rows", "words"),
        [
            ([f"L,{day(0)},A,0.7", f"L,{day(0)},B,0.3"], "add up to 1%"),
            ([f"L,{day(0)},A,"], "A has no weight"),
            ([f"L,{day(1)},A,100"], "no date on or before"),
        ],
    )
    def test_a_list_that_cannot_be_bought(self, rows, words):
        assert_stops(self.listed(rows, "given"), day(0), words)

    def test_a_newcomer_with_no_close_stops_the_index_on_that_day(self):
        data = market({"A": [10] * 3, "N": [None, None, 5]}, components=[f"L,{day(0)},A,", f"L,{day(1)},N,"])
        calculation = attempt(index(basket(selection=LIST)), data)
        assert_stops(calculation, day(1), "N has no close")
        assert_levels(calculation, [100])
