"""What must hold on any data. The seeds are fixed, so a failure can be repeated."""

import json

import numpy as np
import pytest

from calculations.engine import calculate
from calculations.market.market import Market
from tests.calculations.simulated import KINDS, LENGTH, SHAPES, shape, simulated_market, theoretical_event, unbroken
from tests.support.markets import assert_levels, basket, day, event, index, market, run

SEEDS = [1, 2]
every_shape = pytest.mark.parametrize("name", SHAPES)


@pytest.mark.parametrize("seed", range(12))
def test_an_event_at_its_theoretical_ex_price_never_moves_a_gross_return_level(seed):
    random = np.random.default_rng(seed)
    listed = {"A": "USD,XNYS,US", "B": "EUR,XETR,DE", "C": "GBp,XLON,GB", "D": "USD,XNYS,US"}
    prices, events = {}, []
    for name in "ABCD":
        price = random.uniform(200, 900)
        prices[name] = [price]
        for number in range(1, 12):
            for kind in (kind for kind in KINDS if random.random() < 0.12):
                row, price, lines = theoretical_event(random, number, name, price, kind)
                events.append(row)
                for line, worth in lines.items():
                    listed[line], prices[line] = listed[name], {day(number + int(random.integers(3))): worth}
            prices[name].append(price if random.random() < 0.7 else None)
    kind, terms = [("merger", ("", 0.8, "B")), ("delisting", ()), ("nationalisation", ())][seed % 3]
    events.append(event(int(random.integers(1, 12)), "D", kind, *terms))
    random.shuffle(events)
    prices["FLAT"] = [7] * 12
    data = market(prices, events=events, listed=listed, fx={"EURUSD": 1.1, "EURGBP": 0.85})
    schedule = {"review": {"day": "friday", "nth": 2}, "adopt_after_days": 4, "fix_days_before": 3}
    for formula in ("standard", "divisor"):
        rules = index(basket(*"ABCD", "FLAT", formula=formula, rebalance=schedule))
        calculation = run(rules, data, until=day(11))
        assert_levels(calculation, [100] * 12)
        assert calculation.findings == []


def story(calculation):
    """Each level to the last bit, with all that is said about it."""
    return [
        (
            level.day,
            level.unrounded,
            level.version,
            level.figures,
            level.events,
            level.inputs(),
            level.adoption and level.adoption.weights,
            level.composition().shares.tolist(),
        )
        for level in calculation.levels()
    ]


def without_lines(days):
    return [(*told[:4], [applied._replace(event=applied.event[:7]) for applied in told[4]], *told[5:]) for told in days]


@every_shape
@pytest.mark.parametrize("seed", SEEDS)
def test_stopping_and_resuming_on_every_day_changes_nothing(name, seed):
    *others, (_, whole) = unbroken(name, seed).items()
    assert whole.stop is None, whole.stop
    known = simulated_market(seed)
    # A market of its own, so that no review is taken from the unbroken run's cache.
    data = Market(known.dataset, known.exchanges).with_indices({code: run.as_underlying() for code, run in others})
    state, told, findings, reviews = None, [], [], []
    for until in np.arange(whole.days[0], np.datetime64(whole.as_of) + 1).tolist():
        part = calculate(shape(name), "X", data, until, state)
        assert part.stop is None, part.stop
        state = json.loads(json.dumps(part.state, allow_nan=False, sort_keys=True))
        told, findings, reviews = told + story(part), findings + part.findings, reviews + part.reviews
    assert len(told) > 40
    assert told == story(whole)
    assert (findings, reviews, state) == (whole.findings, whole.reviews, whole.state)


@every_shape
@pytest.mark.parametrize(("seed", "last"), [(1, 31), (1, 46), (2, 33), (2, 44), (2, LENGTH - 12)])
def test_later_data_never_changes_an_earlier_level(name, seed, last):
    early = unbroken(name, seed, day(last))["X"]
    assert early.stop is None, early.stop
    assert len(early.days)
    assert without_lines(story(early)) == without_lines(story(unbroken(name, seed)["X"]))[: len(early.days)]


def test_the_simulated_markets_exercise_the_rules():
    def levels(name):
        return [level for seed in SEEDS for level in unbroken(name, seed)["X"].levels()]

    applied = {applied.event.type for level in levels("frozen exits") for applied in level.events}
    assert applied == {*KINDS, "merger", "delisting", "nationalisation", "insolvency"}
    reviews = unbroken("ranked with replacements", 1)["X"].reviews
    assert any(decision.detail.startswith("It replaces") for review in reviews for decision in review.decisions)
    for name in ("optimised long", "optimised short"):
        assert any(level.adoption and level.adoption.step for level in levels(name))
    assert any(finding.kind == "disrupted" for finding in unbroken("hedge with disruptions", 1)["X"].findings)
