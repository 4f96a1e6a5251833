"""Each level says how it came about."""

import pytest

from calculations.working import Input
from tests.calculations.simulated import unbroken
from tests.support.markets import basket, day, event, index, level_on, market, run, underlying


@pytest.fixture(scope="module")
def calculation():
    data = market(
        {"A": [50, 52, None], "B": [20, 20, 11]},
        listed={"B": "CHF,XLON,CH"},
        fx={"EURCHF": [1, 1, None], "EURUSD": [1.25, 1.25, 1.5]},
        rates={"R": [3, None, 5]},
        events=[event(2, "B", "split", ratio=2)],
    )
    base = basket("A", "B", formula="divisor", rebalance={"review": {"day": "wednesday", "nth": 1}})
    return run(index(base, {"block": "excess_return", "financing": {"rate": "R"}}), data)


def test_every_input_is_listed_with_the_day_that_it_is_from(calculation):
    assert level_on(calculation, day(2)).inputs() == [
        Input("price", "A", 52, day(2), day(1)),
        Input("price", "B", 11, day(2), day(2)),
        Input("fx", "EURCHF", 1, day(2), day(1)),
        Input("fx", "EURUSD", 1.5, day(2), day(2)),
        Input("rate", "R", 3, day(1), day(0)),
    ]


def test_carried_values_can_be_asked_for_alone(calculation):
    carried = [[value.series for value in level.inputs(carried_only=True)] for level in calculation.levels()]
    assert carried == [[], [], ["A", "EURCHF", "R"]]


def test_two_currencies_at_one_rate_are_both_listed():
    data = market({"A": 1, "B": 1}, listed={"A": "EUR,,DE", "B": "CHF,,CH"}, fx={"EURUSD": 1, "CHFUSD": [1]})
    inputs = level_on(run(index(basket("A", "B")), data), day(1)).inputs()
    assert [value.series for value in inputs if value.kind == "fx"] == ["CHFUSD", "EURUSD"]


def test_an_event_shows_its_price_and_shares_before_and_after(calculation):
    (applied,) = level_on(calculation, day(2)).events
    assert (applied.event.type, applied.event.file, applied.event.line) == ("split", "events.csv", 2)
    assert applied[2:] == (20, 10, 2, 4)
    assert level_on(calculation, day(1)).events == []


def test_the_composition_is_that_before_the_rebalance_and_the_adoption_that_after(calculation):
    level = level_on(calculation, day(2))
    assert level.figures == pytest.approx({"divisor": 1, "underlying": 52 + 4 * 11 * 1.5})
    assert level.composition().weights == pytest.approx([52 / 118, 66 / 118])
    assert level.adoption.holding.composition().shares == pytest.approx([59 / 52, 59 / 16.5])


def test_two_blocks_with_a_figure_of_one_name_both_show_it():
    rules = index(underlying(), {"block": "leverage", "factor": 2}, {"block": "leverage", "factor": -1})
    figures = level_on(run(rules, market({"U": [10, 11]})), day(1)).figures
    assert figures == pytest.approx({"underlying": 11, "outer_underlying": 120})


def test_a_side_pockets_last_payout_shows_its_nav_before_and_after():
    pocket = {"instrument": "P", "split_date": day(0), "weight": "20%"}
    base = {"block": "fund_basket", "funds": [{"instrument": "F", "weight": "100%", "side_pocket": pocket}]}
    data = market({"F": [80, 80], "P": [20]}, events=[event(1, "P", "side_pocket_closed", 15)])
    level = level_on(run(index(base), data), day(1))
    assert (level.unrounded, [applied[2:4] for applied in level.events]) == (pytest.approx(95), [(20, 0)])


@pytest.mark.parametrize("name", ["daily basket", "frozen exits", "ranked with replacements", "optimised long"])
def test_a_baskets_composition_adds_up_to_its_level_on_every_day(name):
    for level in unbroken(name, 1)["X"].levels():
        held = level.composition()
        assert (held.shares * held.prices * held.fx).sum() / held.divisor == pytest.approx(level.unrounded, 1e-12)


@pytest.mark.parametrize("name", ["ranked with replacements", "capitalisation", "optimised long", "optimised short"])
def test_every_review_decides_on_each_name_of_the_universe(name):
    reviews = unbroken(name, 1)["X"].reviews
    assert len(reviews) >= 3
    for review in reviews:
        assert [decision.instrument for decision in review.decisions] == [f"S{number:02}" for number in range(24)]
        assert all(decision.rule and decision.detail for decision in review.decisions)
        assert all(decision.rank or decision.rule == "Member" for decision in review.decisions if decision.selected)
