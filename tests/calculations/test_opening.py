"""A day's opening, valued at quotes."""

import math

import numpy as np
import pytest

from calculations.definitions.files import built_in
from calculations.engine import calculate, open_day
from calculations.market.dataset import Dataset, Panel
from calculations.market.market import IndexLevels, Market
from calculations.opening import LiveQuotes, Opening
from calculations.problems import InputError, Stop
from tests.calculations.simulated import SHAPES, shape, simulated_market, unbroken
from tests.support.markets import adjustment, basket, day, event, family, index, market, underlying

WINDOW = {"opens": "09:00", "closes": "17:00"}


def before(whole, when):
    """The market on that morning: events are known ahead, but no close, fixing or snapshot of the day is."""
    data, morning = whole.dataset, np.datetime64(when)

    def cut(panel):
        return Panel(panel.dates[panel.dates < morning], panel.names, panel.values[panel.dates < morning])

    known = {kind: cut(getattr(data, kind)) for kind in ("prices", "fx", "rates")}
    known["universe"] = data.universe[data.universe["date"] < morning]
    return Market(Dataset(**vars(data) | known), whole.exchanges)


def closes_as_quotes(data, when):
    def of(panel):
        values = panel.on(np.array([when], "datetime64[D]"), panel.names)[0].tolist()
        return {name: value for name, value in zip(panel.names, values, strict=True) if not math.isnan(value)}

    return LiveQuotes({name: (close, 1.0) for name, close in of(data.dataset.prices).items()}, of(data.dataset.fx))


def assert_each_close_is_met(methodology, data, runs):
    """Gives the levels that were compared."""
    states, compared = dict.fromkeys(runs), []
    for level in list(runs["X"].levels())[1:]:
        eve, known = np.datetime64(level.day) - 1, {}
        for code, run in runs.items():
            states[code] = calculate(methodology, code, data.with_indices(dict(known)), eve.item(), states[code]).state
            known[code] = IndexLevels(
                code, "USD", run.days[run.days <= eve], run.unrounded[run.days <= eve], eve.item()
            )
        morning = before(data, level.day).with_indices({code: known[code] for code in methodology.built_on("X")})

        def opened(code, morning=morning, when=level.day):
            return open_day(methodology, code, morning, when, states[code], opened)

        stored = Opening.model_validate_json(opened("X").model_dump_json())
        assert stored.value(closes_as_quotes(data, level.day)).level == pytest.approx(level.unrounded, rel=1e-12), (
            level.day
        )
        compared.append(level)
    return compared


@pytest.mark.parametrize("name", [name for name in SHAPES if not name.startswith("funds")])
def test_at_the_closing_quotes_every_level_is_the_close(name):
    assert len(assert_each_close_is_met(shape(name), simulated_market(1), unbroken(name, 1))) > 40


def test_so_it_is_with_adjustments_and_a_line_that_is_frozen_at_the_days_own_close():
    prices = {
        name: [10 + (step * number) % 3 for number in range(6)]
        for step, name in zip((1, 2, 4, 5, 7), "ABCDN", strict=True)
    }
    adjustments = [
        adjustment(1, "A", "replace", other="N"),
        adjustment(2, "B", "reprice", 7),
        adjustment(4, "C", "remove", 3),
    ]
    data = market(prices, adjustments=adjustments, events=[event(2, "D", "delisting")])
    rules = family(index(basket(*"ABCD", exits="freeze")))
    assert len(assert_each_close_is_met(rules, data, {"X": calculate(rules, "X", data, day(5))})) == 5


def opening_of(rules, data, number=1):
    state = calculate(family(rules), "X", data, day(0)).state
    return open_day(family(rules), "X", data, day(number), state, lambda code: None)


def test_a_line_without_a_quote_counts_at_its_last_close_after_the_days_events():
    data = market({"A": [50], "B": [25]}, events=[event(1, "B", "split", ratio=5)])
    opening = opening_of(index(basket("A", "B")), data)
    assert opening.value(LiveQuotes({}, {})) == (100, None, 0, False)
    assert opening.value(LiveQuotes({"A": (60, 7.0), "Z": (1, 9.0)}, {})) == (110, 7.0, 60 / 110, False)
    assert opening.value(LiveQuotes({"B": (25, 7.0)}, {})).is_suspect


def test_a_level_that_would_not_be_positive_is_none():
    opening = opening_of(index(underlying(), {"block": "leverage", "factor": 5}), market({"U": [100]}))
    assert opening.value(LiveQuotes({"U": (90, 1.0)}, {})).level == pytest.approx(50)
    assert math.isnan(opening.value(LiveQuotes({"U": (70, 1.0)}, {})).level)


def test_a_day_opens_only_from_the_close_before_it():
    rules, data = index(underlying(), calendar={"closed_on": [day(1)]}), market({"U": [100]})
    assert opening_of(rules, data, 1) is None
    assert opening_of(rules, data, 2).day == day(2)
    with pytest.raises(Stop, match="no close of 2024-03-06"):
        opening_of(rules, data, 3)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (index(underlying(), intraday={"opens": "17:00", "closes": "09:00"}), "must close later"),
        (index({"block": "fund_basket", "funds": [{"instrument": "F", "weight": "100%"}]}, intraday=WINDOW), "one NAV"),
    ],
)
def test_an_impossible_intraday_rule_is_refused(rules, words):
    with pytest.raises(InputError, match=words):
        family(rules)


def test_the_built_in_windows():
    books = [methodology.versions[-1].rulebook for methodology in built_in().values()]
    found = {code: rules for book in books for code, rules in book.indices.items() if rules.intraday}
    assert {code: (rules.intraday.opens, rules.intraday.closes) for code, rules in found.items()} == {
        "SOLPPW": ("01:00", "22:50"),
        "SOLBKSCH": ("09:00", "16:30"),
        **dict.fromkeys(["TSWEPR", "TSWENTR", "TSWEGTR"], ("09:00", "22:30")),
    }
    assert any("From 09:00 to 16:30, America/New_York time" in words for words in found["SOLBKSCH"].sentences())
