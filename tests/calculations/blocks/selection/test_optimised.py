"""Every price goes up and down in turn, so a portfolio's volatility is the weighted sum of its names' swings.

Swings are in units of the reference index's. Over four returns, the reference's volatility is √(4/3) of its swing,
as its squares are divided by one fewer, while a portfolio's is its swing.
"""

import math
from datetime import date, timedelta
from types import SimpleNamespace

import clarabel
import numpy as np
import pytest

from calculations.arrays import as_days
from calculations.blocks.selection.optimum import log_returns
from tests.support.markets import (
    adoptions,
    assert_stops,
    attempt,
    basket,
    event,
    findings,
    index,
    market,
    shares_on,
    snapshots,
    underlying,
)

DAYS = [date(2024, 3, 1) + timedelta(days=count) for count in range(12)]
FIRST, SECOND = DAYS[4], DAYS[10]  # the second is the second Monday
UNIT = math.sqrt(4 / 3)
EVERY_DAY = {"weekends": True}
TOP = {"rule": "highest_weights", "count": 9}


def swinging(swing, later=None):
    swings = [swing] * 6 + [swing if later is None else later] * 6
    return {when: 100 * math.exp(0.01 * swings[place] * (place % 2)) for place, when in enumerate(DAYS)}


def drifting(swing, drift):
    return {when: close * math.exp(0.01 * drift * place) for place, (when, close) in enumerate(swinging(swing).items())}


def optimised(names, prices=None, weighting="given", until=FIRST, data=None, **rules):
    """`names` gives each one's swing and yield, and then perhaps its size."""
    rows = {name: f"{score},{size[0] if size else 1},US" for name, (_, score, *size) in names.items()}
    closes = {name: swinging(terms[0]) for name, terms in names.items()} | {"U": swinging(1)} | (prices or {})
    universe = snapshots("yield,size,country", {FIRST: rows, SECOND: rows})
    selection = {
        "method": "optimised",
        "maximise": "yield",
        "max_weight": "100%",
        "returns": 4,
        "volatility_limit": {"reference": "REF", "returns": 4, "first": "60%", "step": "10%", "last": "100%"},
        "take": TOP,
    } | rules
    base = basket(
        selection=selection, weighting={"method": weighting}, rebalance={"review": {"day": "monday", "nth": 2}}
    )
    return attempt(
        index(base, start=FIRST, calendar=EVERY_DAY),
        market(closes, universe=universe, **(data or {})),
        until=until,
        REF=index(underlying(), start=DAYS[0], calendar=EVERY_DAY),
    )


def weights(calculation):
    assert calculation.stop is None, calculation.stop
    return adoptions(calculation)[str(FIRST)]


def test_returns_overlap_and_are_scaled_by_their_calendar_days():
    days = as_days(*(date(2024, 3, number) for number in (4, 5, 6, 7, 8, 11)))
    returns = log_returns(np.array([[100.0], [101], [102], [103], [104], [105]]), days, 3)
    expected = [math.log(103 / 100) * (365 / 3) ** 0.5, math.log(104 / 101) * (365 / 3) ** 0.5]
    assert returns[:, 0] == pytest.approx([*expected, math.log(105 / 102) * (365 / 5) ** 0.5])


@pytest.mark.parametrize(("calm", "limit"), [(0.5, 0.6), (0.85, 0.8), (1.15, 1.0)])
def test_the_highest_yield_within_the_first_limit_that_can_be_met(calm, limit):
    calculation = optimised({"CALM": (calm, 1), "WILD": (2, 5), "POOR": (2, 2)})
    wild = (limit * UNIT - calm) / (2 - calm)
    assert weights(calculation) == pytest.approx({"CALM": 1 - wild, "WILD": wild}, abs=2e-6)
    assert calculation.reviews[0].figures["limit_used"] == limit


def test_a_trend_is_volatility_in_the_reference_but_not_in_a_portfolio():
    figures = optimised({"A": (0.5, 1)}, {"A": drifting(0.5, 3), "U": drifting(1, 2)}).reviews[0].figures
    swing = 0.01 * math.sqrt(365)
    assert figures["lowest_volatility"] == pytest.approx(0.5 * swing)
    assert figures["reference_volatility"] == pytest.approx(math.sqrt((3**2 + 1**2 + 3**2 + 1**2) / 3) * swing)


def test_equal_optimal_weights_are_ranked_by_yield():
    names = {"A": (0.1, 3), "B": (0.2, 5), "C": (0.3, 4), "D": (0.4, 2), "E": (0.5, 1)}
    calculation = optimised(names, weighting="equal", max_weight="30%", take=TOP | {"count": 2})
    assert weights(calculation) == pytest.approx({"B": 0.5, "C": 0.5})
    assert [(decision.rule, decision.rank, decision.detail[22:]) for decision in calculation.reviews[0].decisions] == [
        ("Highest weights", 3, "30.0000%"),
        ("Highest weights", 1, "30.0000%"),
        ("Highest weights", 2, "30.0000%"),
        ("Highest weights", 4, "10.0000%"),
        ("Optimisation", 5, "0.0000%"),
    ]


def test_a_weight_of_exactly_the_negligible_one_counts_as_none():
    names = {"A": (0.1, 4), "B": (0.1, 3), "C": (0.1, 2), "D": (0.1, 1)}
    assert list(weights(optimised(names, max_weight="33.33%"))) == ["A", "B", "C"]


def test_a_name_with_too_little_history_is_no_candidate():
    young = {when: close for when, close in swinging(0.1).items() if when > DAYS[0]}
    calculation = optimised({"OLD": (0.5, 1), "YOUNG": (0.1, 9)}, {"YOUNG": young})
    assert list(weights(calculation)) == ["OLD"]
    assert calculation.reviews[0].decisions[1].rule == "Price history"


def test_a_split_is_no_volatility():
    split = {when: close / (4 if when >= DAYS[2] else 1) for when, close in swinging(0.5).items()}
    data = {"events": [event(DAYS[2], "A", "split", ratio=4)]}
    assert list(weights(optimised({"A": (0.5, 9), "B": (0.5, 1)}, {"A": split}, data=data))) == ["A"]


def test_an_infeasible_review_keeps_the_shares_and_tells_the_committee():
    prices = {"A": swinging(0.5, later=1.16), "B": swinging(2)}
    calculation = optimised({"A": (0.5, 1), "B": (2, 5)}, prices, until=DAYS[-1])
    assert findings(calculation) == [(SECOND, "review_failed", "")]
    assert shares_on(calculation, DAYS[-1]) == shares_on(calculation, FIRST)
    review = calculation.reviews[1]
    assert (review.adoption_day, [decision.instrument for decision in review.decisions]) == (None, ["A", "B"])


def test_a_first_review_that_is_infeasible_stops_the_index():
    assert_stops(optimised({"A": (1.16, 1)}), FIRST, "lowest possible volatility")
    assert_stops(optimised({"A": (0.1, 1), "B": (0.1, 2)}, max_weight="40%"), FIRST, "2 candidates of at most 40%")


@pytest.mark.parametrize("status", ["PrimalInfeasible", "NumericalError", "MaxIterations", "AlmostSolved"])
@pytest.mark.parametrize("good_solves", [2, 3])
def test_a_solvers_failure_is_never_taken_for_infeasibility(monkeypatch, status, good_solves):
    real, calls = clarabel.DefaultSolver, []

    def solver(*problem):
        calls.append(problem)
        failure = SimpleNamespace(status=getattr(clarabel.SolverStatus, status))
        return real(*problem) if len(calls) <= good_solves else SimpleNamespace(solve=lambda: failure)

    monkeypatch.setattr(clarabel, "DefaultSolver", solver)
    calculation = optimised({"A": (0.5, 1), "B": (2, 5)}, {"A": swinging(0.5, later=0.6)}, until=DAYS[-1])
    assert_stops(calculation, SECOND, "solver failed", status)
    assert (calculation.findings, calculation.as_of) == ([], SECOND - timedelta(days=1))


class TestLargeHighBeta:
    # A name's beta is its swing. By size: A B C D E F. By beta: B E A C D F. The optimum is all F.
    NAMES = {"A": (3, 1, 60), "B": (5, 1, 50), "C": (2, 1, 40), "D": (1.5, 1, 30), "E": (4, 1, 20), "F": (0.1, 9, 10)}

    def short(self, at_least, names=NAMES, data=None, top="30%", step="1%", prices=None, **benchmark):
        benchmarks = [{"index": "REF", "where": {"attribute": "country", "values": ["US"]}, **benchmark}]
        take = {"rule": "large_high_beta", "size": "size", "benchmarks": benchmarks, "top": top, "step": step}
        return optimised(names, prices, weighting="equal", data=data, take=take | {"at_least": at_least})

    @pytest.mark.parametrize(
        ("at_least", "expected", "part"),
        [(1, "B", 0.3), (2, "AB", 0.34), (3, "ABC", 0.51), (4, "ABCDE", 0.67), (9, "ABCDE", 0.84)],
    )
    def test_the_part_widens_until_there_are_enough(self, at_least, expected, part):
        calculation = self.short(at_least)
        assert ("".join(weights(calculation)), calculation.reviews[0].figures["top_part"]) == (expected, part)

    def test_a_wide_step_takes_all_that_it_reaches(self):
        assert "".join(weights(self.short(2, step="30%"))) == "ABC"

    def test_a_tiny_step_is_not_walked_one_at_a_time(self):
        assert "".join(weights(self.short(2, step="0.0000000000001%"))) == "AB"

    def test_a_name_of_the_optimum_takes_up_a_rank_but_is_not_selected(self):
        names = self.NAMES | {"F": (0.1, 9, 99)}
        assert self.short(1, names).reviews[0].figures["top_part"] == 0.34

    @pytest.mark.parametrize(
        ("benchmark", "beta"), [({}, "5.00"), ({"convert": False}, "3.00"), ({"except_currencies": ["GBP"]}, "3.00")]
    )
    def test_prices_are_converted_for_the_beta_unless_exempt(self, benchmark, beta):
        data = {"listed": {"A": "GBp,XLON,GB"}, "fx": {"GBPUSD": swinging(2)}}
        assert f"by beta ({beta})" in self.short(1, data=data, **benchmark).reviews[0].decisions[0].detail

    def test_a_trend_is_no_beta(self):
        calculation = self.short(1, prices={"A": drifting(3, 4), "U": drifting(1, 2)})
        assert "by beta (3.00)" in calculation.reviews[0].decisions[0].detail

    def test_a_name_with_no_benchmark_is_refused(self):
        assert_stops(self.short(1, where={"attribute": "country", "values": ["DE"]}), FIRST, "no benchmark")
