"""Each quick way gives what the plain way gives."""

import csv
import io
from datetime import date
from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.tseries.holiday import AbstractHolidayCalendar

from calculations.arrays import DAY, as_days
from calculations.definitions.files import BUILT_IN, definition_text, parse_definition, read_definition
from calculations.engine import calculate_all
from calculations.market.dataset import Dataset, Panel, records_of
from calculations.market.event_table import EventTable
from calculations.market.exchanges import Exchanges
from calculations.market.holidays import Rules
from calculations.market.market import Market
from calculations.market.reading.delimited import delimited_grid
from calculations.spreadsheets import csv_text

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


@pytest.mark.parametrize("path", [*BUILT_IN.glob("*.yaml"), *EXAMPLES.glob("*.yaml")], ids=lambda path: path.stem)
def test_both_yaml_parsers_read_a_definition_alike(path):
    for text in (path.read_text("utf-8"), definition_text(read_definition(path).versions[-1].rulebook)):
        assert parse_definition(text, is_trusted=True) == parse_definition(text)


@settings(deadline=None)
@given(
    st.text(
        st.characters(codec="utf-8", min_codepoint=1) | st.sampled_from(" \t\n\r\x85\u2028\ufeff:#'\"?-"), max_size=300
    )
)
def test_both_yaml_parsers_read_any_stored_text_alike(description):
    rulebook = read_definition(EXAMPLES / "decrement.yaml").versions[0].rulebook
    text = definition_text(rulebook.model_copy(update={"description": description}))
    assert parse_definition(text, is_trusted=True) == parse_definition(text)


@pytest.mark.parametrize("exchange", exchange_calendars.get_calendar_names(include_aliases=False))
def test_opening_days_are_the_sessions_of_the_librarys_own_calendar(exchange, monkeypatch):
    known = Rules(exchange).years
    first, last = max(known[0], 1997), min(known[-1], 2029)
    # Or the library would spend most of this test on the holidays up to 2200.
    monkeypatch.setattr(AbstractHolidayCalendar, "start_date", pd.Timestamp(first - 2, 1, 1))
    monkeypatch.setattr(AbstractHolidayCalendar, "end_date", pd.Timestamp(last + 2, 12, 31))
    sessions = exchange_calendars.get_calendar(exchange, start=f"{first}-01-01", end=f"{last}-12-31").sessions
    days = np.arange(f"{first}-01-01", f"{last + 1}-01-01", dtype=DAY)
    assert days[Exchanges().are_open(exchange, days)].tolist() == list(sessions.date)


@given(st.lists(st.lists(st.text(" a1\"',\r\n") | st.none() | st.floats() | st.integers(), min_size=2), min_size=1))
def test_the_csv_module_reads_our_csv_back(rows):
    read = list(csv.reader(io.StringIO(csv_text(rows[0], rows[1:]), newline="")))
    texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
    assert read == [[f"'{text}" if text.startswith("\r") else text for text in row] for row in texts]


@settings(deadline=None)
@given(st.lists(st.lists(st.text(" a07.#\\\xe9\xa0", max_size=3), min_size=3, max_size=3), min_size=1))
def test_even_lines_give_the_grid_that_the_csv_module_gives(rows):
    text = "sep=;;\n" + "".join(";".join(row) + "\n" for row in rows)
    quick, plain = (delimited_grid(content.encode(), "") for content in (text, f"{text}\n"))
    assert [quick.row(at) for at in range(len(quick.lines))] == [plain.row(at) for at in range(len(plain.lines))]
    assert (quick.lines.tolist(), quick.widths.tolist()) == (plain.lines.tolist(), plain.widths.tolist())


def test_a_wide_table_keeps_a_close_once_however_many_columns_have_it():
    assert delimited_grid(("1,5;" * 99 + "1,5\n").encode() * 3, "").cells == ["", "1,5"]


@given(st.lists(st.dates()))
def test_days_by_their_ordinals(days):
    assert as_days(*days).tolist() == days


def test_events_come_in_the_order_in_which_they_apply_however_they_are_asked_for():
    rows = [(6, "A", "delisting"), (5, "B", "dividend"), (5, "B", "split"), (4, "A", "split"), (5, "A", "dividend")]
    cells = ({"ex_date": date(2024, 3, day), "instrument": name, "type": kind} for day, name, kind in rows)
    table = EventTable(records_of("events", cells, "events.csv"))

    def places(events):
        return [rows.index((event.ex_date.day, event.instrument, event.type)) for event in events]

    assert places(table.between(date(2024, 3, 4), date(2024, 3, 5))) == [2, 4, 1]
    assert places(table.between(date.min, date.max)) == [3, 2, 4, 1, 0]
    assert places(table.between(date.max, date.min)) == []
    assert places(table.of_instrument("A")) == [3, 4, 0]
    assert places(table.of_instrument("C")) == []
    assert places(table.of_types({"split"})) == [3, 2]
    assert table.of_instrument("B")[0].amount is None


def test_a_suspect_move_is_found_on_every_day_of_a_long_run():
    days = np.busday_offset("2012-01-02", np.arange(100))
    dataset = Dataset(
        prices=Panel(days, ("A",), np.array([[10.0], [20.0]] * 50)),
        instruments=records_of("instruments", [{"instrument": "A", "currency": "USD"}], ""),
        components=records_of("components", [{"list": "EQUAL", "date": days[0], "instrument": "A"}], ""),
    )
    known = {"EQUAL-WEIGHT": read_definition(EXAMPLES / "equal-weight.yaml")}
    findings = calculate_all(known, known, Market(dataset))["EQUAL-WEIGHT"].findings
    assert [finding.day for finding in findings] == days[1:].tolist()
