from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from calculations.definitions.dependencies import by_code
from calculations.definitions.files import built_in
from calculations.engine import calculate_all
from calculations.market.dataset import EVENT_TYPES, ORIGIN_COLUMNS, RECORD_COLUMNS, SERIES_KINDS
from calculations.market.events import EXITS
from calculations.market.market import Market
from calculations.market.reading import read_paths
from indexsite.cli import main
from indexsite.demo.market import simulate

END = date(2026, 12, 18)


@pytest.fixture(scope="module")
def whole():
    return simulate(END)


@pytest.fixture(scope="module")
def market(whole):
    return Market(whole)


def calculated(market, *codes, until=END):
    return calculate_all(codes, by_code(built_in().values()), market, until)


def assert_adds_up(parts, whole):
    for kind in SERIES_KINDS:
        *frames, expected = (
            pd.DataFrame(panel.values, panel.dates, list(panel.names))
            for panel in (getattr(dataset, kind) for dataset in (*parts, whole))
            if panel.names
        )
        pd.testing.assert_frame_equal(pd.concat(frames), expected, check_exact=True, check_like=True)
    for kind in RECORD_COLUMNS:
        *frames, expected = (getattr(dataset, kind).drop(columns=list(ORIGIN_COLUMNS)) for dataset in (*parts, whole))
        joined = pd.concat([frame for frame in frames if len(frame)] or [expected[:0]])
        joined, expected = (frame.sort_values(list(frame)[:3], ignore_index=True) for frame in (joined, expected))
        pd.testing.assert_frame_equal(joined, expected, check_exact=True)


def test_spans_add_up_to_the_whole(whole):
    # On a weekend, on the eve of the side pockets' split, two weeks before a holiday, and at a year's end.
    cuts = [None, date(2004, 6, 5), date(2012, 1, 2), date(2020, 10, 12), date(2023, 6, 5), date(2025, 12, 31), END]
    assert_adds_up([simulate(until, after) for after, until in pairwise(cuts)], whole)


def test_days_add_up_far_ahead():
    cuts = [date(2039, 5, 1), date(2039, 6, 13), date(2039, 6, 14), date(2040, 7, 1)]
    assert_adds_up([simulate(until, after) for after, until in pairwise(cuts)], simulate(cuts[-1], cuts[0]))


def test_nothing_is_known_in_an_empty_span_or_before_the_first_day():
    for dataset in (simulate(END, END), simulate(date(2000, 1, 1))):
        assert not dataset.prices.names
        assert dataset.instruments.empty


def test_events_are_known_two_weeks_ahead():
    day = date(2024, 2, 28)
    dataset = simulate(day, day - timedelta(days=1))
    assert set(dataset.events["ex_date"].dt.date) == {date(2024, 3, 13)}
    assert dataset.prices.dates.tolist() == [day]


def test_the_written_folder_reads_back_equal(tmp_path):
    assert main(["simulate", "--out", str(tmp_path / "data"), "--to", "2012-03-30"]) == 0
    reading = read_paths([tmp_path / "data"])
    assert not reading.warnings
    assert_adds_up([reading.dataset], simulate(date(2012, 3, 30)))


def test_the_command_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "prices.csv").write_text("mine")
    assert main(["simulate", "--out", str(tmp_path)]) == 2
    assert "not empty" in capsys.readouterr().err
    assert (tmp_path / "prices.csv").read_text() == "mine"


def test_the_command_refuses_a_day_before_the_first(tmp_path, capsys):
    assert main(["simulate", "--out", str(tmp_path), "--to", "1999-12-31"]) == 2
    assert "from 2003-09-01" in capsys.readouterr().err


def test_a_line_has_a_close_exactly_when_its_exchange_is_open(whole, market):
    exits = set(whole.events["instrument"][whole.events["type"].isin(EXITS)])
    days = whole.prices.dates
    for name, exchange in whole.instruments[["instrument", "exchange"]].itertuples(index=False):
        if exchange and name in whole.prices.columns:
            traded = market.closes(name)[0]
            listed = days[(days >= traded[0]) & (days <= (traded[-1] if name in exits else days[-1]))]
            assert np.array_equal(traded, listed[market.are_open([exchange], listed)]), name


def test_every_type_of_event_happens(whole):
    assert set(whole.events["type"]) == set(EVENT_TYPES)


def test_rates_and_fx_are_plausible(whole):
    for pair, low, high in (("EURUSD", 0.85, 1.6), ("EURGBP", 0.65, 1.05), ("EURJPY", 90, 190), ("USDCAD", 0.95, 1.6)):
        spots = whole.fx.series(pair)[1]
        assert low < spots.min() < spots.max() < high
    assert -1 < np.nanmin(whole.rates.values) < 0 < np.nanmax(whole.rates.values) < 7
    assert whole.rates.series("USDLIBOR3M")[0][-1] == np.datetime64("2023-06-30")
    assert whole.rates.series("SOFR")[0][[0, -1]].tolist() == [date(2018, 1, 2), END]


def test_the_built_in_indices_calculate_with_nothing_suspect(market):
    results = calculated(market, "SOLPPW", "SOH2O7RC", "SOLBKSCH", "SOASE-EU", "SOASE-US")
    assert results.pop("SOLPPW").as_of == date(2023, 6, 30)
    assert {(result.as_of, result.stop) for result in results.values()} == {(END, None)}
    findings = [(code, finding.kind) for code, result in results.items() for finding in result.findings]
    assert findings == [("SOLBKSCH", "disrupted")] * 3


def test_the_optimised_indices_start(market):
    for result in calculated(market, "SOASE", "SOASE-SHORT", until=date(2005, 7, 29)).values():
        assert result.stop is None
        assert {finding.kind for finding in result.findings} <= {"level_step"}


def test_a_world_index_earns_a_plausible_return_and_meets_all_its_rules(market):
    result = calculated(market, "TSWEGTR")["TSWEGTR"]
    assert (result.as_of, result.findings) == (END, [])
    returns = np.diff(np.log(result.unrounded))
    assert 0.05 < np.expm1(returns.mean() * 261) < 0.08
    assert 0.11 < returns.std() * np.sqrt(261) < 0.2
    selections = [review.figures for review in result.reviews if review.kind == "selection"]
    assert min(figures["screened"] for figures in selections) > 250
    assert {figures["capped_groups"] > 0 for figures in selections} == {True, False}
    taken = Counter(decision.rule for review in result.reviews for decision in review.decisions if decision.selected)
    assert min(taken["Buffer"], taken["Replacement"]) > 10
