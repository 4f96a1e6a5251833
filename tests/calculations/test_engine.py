"""Versions, stops, and indices that are built on each other."""

from datetime import date

import pytest

from calculations.engine import calculate
from calculations.problems import InputError
from tests.support.markets import (
    adoptions,
    amendment,
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    event,
    family,
    index,
    market,
    run,
    shares_on,
    snapshots,
    underlying,
)

FEE = {"block": "decrement", "fee": "36%"}  # 0.1% a day
DOUBLE = {"block": "leverage", "factor": 2}


def on(code):
    return {"block": "index", "index": code}


def holding(*codes):
    return basket(selection={"method": "fixed", "components": [{"index": code} for code in codes]})


class TestAmendments:
    def test_a_version_makes_the_levels_from_its_effective_day_on(self):
        change = amendment(day(2), overlays={"decrement": {"fee": "72%"}}, decimals=3)
        calculation = run(index(underlying(), FEE), market({"U": [5] * 4}), change)
        assert_levels(calculation, [100, 99.9, 99.9 * 0.998, 99.9 * 0.998**2])
        published = [(level.version, str(level.published)) for level in calculation.levels()]
        assert published == [(1, "100.00"), (1, "99.90"), (2, "99.700"), (2, "99.501")]

    def test_versions_that_are_over_before_the_start_or_within_a_weekend_make_no_level(self):
        changes = [amendment(when, name=str(when)) for when in (day(0), "2024-03-09", "2024-03-10", "2030-01-01")]
        calculation = run(index(underlying()), market({"U": [5] * 6}), *changes)
        assert [level.version for level in calculation.levels()] == [2] * 5 + [4]

    @pytest.mark.parametrize(
        ("before", "after", "expected"),
        [
            ([], [DOUBLE], [100, 110, 132]),
            ([DOUBLE], [], [100, 120, 132]),
            ([FEE, DOUBLE], [DOUBLE], [100, 119.8, 119.8 * 1.2]),
            ([DOUBLE], [DOUBLE, {"block": "decrement", "points": 360}], [100, 120, 120 * 1.2 - 1]),
            (
                [{"block": "decrement", "points": 360}, DOUBLE],
                [{"block": "decrement", "points": 360}],
                [100, 118, 118 * 1.1 - 1],
            ),
        ],
    )
    def test_the_level_goes_on_when_an_overlay_is_added_or_removed(self, before, after, expected):
        data = market({"U": [200, 220, 242]})
        assert_levels(run(index(underlying(), *before), data, amendment(day(2), overlays=after)), expected)

    @pytest.mark.parametrize("base", [{"instrument": "V"}, basket("V")])
    def test_the_level_goes_on_when_the_base_changes(self, base):
        data = market({"U": [200, 220, 1], "V": [1, 8, 10]})
        assert_levels(run(index(underlying()), data, amendment(day(2), base=base)), [100, 110, 110 * 10 / 8])

    @pytest.mark.parametrize(("rebalance", "last"), [(False, 60 + 50), (True, 110 * 1.5)])
    def test_new_components_wait_for_the_next_review_unless_it_orders_one(self, rebalance, last):
        change = amendment(day(1), rebalance, base={"selection": {"components": [{"instrument": "C"}]}})
        data = market({"A": [10, 12, 12], "B": 10, "C": [1, 2, 3]})
        assert_levels(run(index(basket("A", "B")), data, change), [100, 110, last])

    def test_shares_are_kept_through_an_event_while_price_weighting_waits_for_its_review(self):
        data = market({"A": [10, 10, 9, 18], "B": 50}, events=[event(2, "A", "dividend", 1)])
        change = amendment(day(1), base={"weighting": {"method": "price"}})
        calculation = run(index(basket("A", "B", formula="divisor")), data, change)
        assert_levels(calculation, [100, 100, 100, (5 * 18 + 50) / 0.95])

    @pytest.mark.parametrize(("effective", "expected"), [(1, "AB"), (2, "A"), (3, "A")])
    def test_a_review_follows_the_version_of_its_own_day(self, effective, expected):
        rows = {"A": 2, "B": 1}
        data = market({"A": [10] * 4, "B": 10}, universe=snapshots("size", {day(0): rows, day(1): rows}))
        schedule = {"review": {"day": "tuesday", "nth": 1}, "adopt_after_days": 2, "fix_days_before": 1}
        rules = index(basket(selection={"method": "ranked", "rank_by": "size", "count": 1}, rebalance=schedule))
        calculation = run(rules, data, amendment(day(effective), base={"selection": {"count": 2}}))
        assert "".join(adoptions(calculation)[str(day(3))]) == expected

    def test_a_discontinued_rate_stops_the_index_until_it_is_amended(self):
        rules = index(underlying(), {"block": "excess_return", "financing": {"rate": "OLD", "ends_on": day(1)}})
        data = market({"U": [5] * 3}, rates={"OLD": 36, "NEW": [0, 70, 0]})
        stopped = attempt(rules, data)
        assert_stops(stopped, day(2), f"OLD ended on {day(1)}", "amendment")
        successor = {"rate": "NEW", "spread": "2%", "ends_on": None}
        amended = family(rules, amendment(day(2), overlays={"excess_return": {"financing": successor}}))
        assert_levels(calculate(amended, "X", data, day(2), stopped.state), [99.9 * 0.998])

    def test_a_longer_volatility_window_needs_the_history_for_it(self):
        rules = index(underlying(), {"block": "volatility_control", "target": "9%", "windows": [2]}, start=day(3))
        change = amendment(day(5), overlays={"volatility_control": {"windows": [9]}})
        assert_stops(attempt(rules, market({"U": [5] * 7}), change), day(5), "needs 10 returns", "has 4")


class TestIndicesOfIndices:
    def test_an_overlay_takes_the_unrounded_levels(self):
        data, inner = market({"U": [300, 301]}), index(underlying(), decimals=0)
        calculation = run(index(on("INNER"), DOUBLE, rounding={"prices": 0}), data, INNER=inner)
        assert_levels(calculation, [100, 100 * (1 + 2 / 300)])

    def test_a_basket_holds_indices_in_other_currencies_and_calendars(self):
        data = market({"U": [10, 11, 12], "V": [10, 12, 13]}, listed={"V": "EUR,,DE"}, fx={"EURUSD": [1, 1.5, 2]})
        europe = index(underlying("V"), currency="EUR", level=500, calendar={"closed_on": [day(1)]})
        calculation = run(index(holding("US", "EU")), data, US=index(underlying()), EU=europe)
        assert_levels(calculation, [100, 55 + 50 * 1.5, 60 + 65 * 2])

    def test_it_never_runs_ahead_of_what_it_is_built_on(self):
        data, parts = market({"U": [1] * 4, "V": [1] * 2}), {"A": index(underlying()), "B": index(underlying("V"))}
        assert run(index(holding("A", "B")), data, **parts).as_of == day(1)
        assert_stops(attempt(index(holding("A", "B"), start=day(2)), data, **parts), day(2), f"after {day(1)}")

    def test_an_underlying_that_cannot_start(self):
        calculation = attempt(index(on("A")), market({"U": [1, 1]}), A=index(underlying("V")))
        assert_stops(calculation, day(0), "built on A, which has no level yet")

    @pytest.mark.parametrize(
        ("others", "words"),
        [
            ({"AA": index(on("X"))}, "built on itself, but (X|AA) is built on (AA|X) is built on (X|AA)"),
            ({"AA": index(holding("B")), "B": index(on("AA"))}, "built on itself"),
            ({"AA": index(on("AA"))}, "AA is built on AA"),
            ({"AAA": index(underlying())}, "AA, which is not defined. Did you mean AAA?"),
        ],
    )
    def test_a_cycle_or_an_unknown_index_is_refused(self, others, words):
        with pytest.raises(InputError, match=words):
            attempt(index(on("AA")), market({"U": 1}), **others)


class TestEnds:
    def test_it_runs_to_the_last_close_of_anything_that_it_may_hold(self):
        data = market({"A": [1, 1], "B": [1, 1, 1], "OTHER": [1] * 9})
        assert run(index(basket("A", "B")), data).as_of == day(2)
        assert run(index(basket("A", "B")), data, until=day(0)).as_of == day(0)

    def test_a_component_with_no_close_at_the_start(self):
        calculation = attempt(index(basket("A", "B")), market({"A": 1, "B": [None, 1]}))
        assert_stops(calculation, day(0), f"B has no close on or before {day(0)}")

    def test_a_component_that_is_not_among_the_instruments(self):
        calculation = attempt(index(basket("ALPHA", "BETA.N")), market({"ALPHA": 1, "BETA": 1}))
        assert_stops(calculation, day(0), "BETA.N has no row", "Did you mean BETA?")

    def test_what_the_data_lacks_is_named(self):
        rules = index(basket("A"), {"block": "excess_return", "financing": {"rate": "R"}})
        assert_stops(attempt(rules, market({"B": 1})), day(0), "lacks the closes of A and the rate R")

    def test_a_plain_underlying_cannot_follow_a_split(self):
        calculation = attempt(index(underlying()), market({"U": [8, 8, 4]}, events=[event(2, "U", "split", ratio=2)]))
        assert_stops(calculation, day(2), "Hold it in a basket")

    def test_the_earliest_of_several_faults_is_the_one_that_stops_it(self):
        rules = index(basket("A"), {"block": "excess_return", "financing": {"rate": "R"}}, max_fixing_age=0)
        data = market({"A": [9] * 5}, rates={"R": [0]}, events=[event(4, "A", "dividend", 10)])
        assert_stops(attempt(rules, data), day(2), "The rate R")

    def test_a_fault_in_a_later_candidates_past_stops_no_earlier_level(self):
        data = market(
            {"A": [9] * 5, "B": [5, None, 6, 6, 6]},
            events=[event(1, "B", "dividend", 7)],
            components=[f"L,{day(0)},A,", f"L,{day(3)},B,"],
        )
        assert shares_on(run(index(basket(selection={"method": "list", "name": "L"})), data), day(4)).keys() == {"B"}

    def test_resuming_with_no_new_day_keeps_the_state(self):
        data, rules = market({"U": [1] * 5}), family(index(underlying()))
        state = calculate(rules, "X", data, day(4)).state
        for until in (day(2), day(4), date(2024, 3, 10)):
            again = calculate(rules, "X", data, until, state)
            assert (len(again.days), again.state, again.stop) == (0, state, None)

    def test_a_state_of_another_format_is_not_read(self):
        with pytest.raises(ValueError, match="format 99"):
            calculate(family(index(underlying())), "X", market({"U": 1}), day(1), {"format": 99})


def test_indices_share_prices_only_where_they_round_them_alike():
    data = market({"A": [1.004, 2.004]})
    plain, rounded = run(index(basket("A")), data), run(index(basket("A"), rounding={"prices": 2}), data)
    assert_levels(plain, [100, 100 * 2.004 / 1.004])
    assert_levels(rounded, [100, 200])
