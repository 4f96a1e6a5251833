"""Each quick way gives what the plain way gives."""

from datetime import date
from pathlib import Path

import exchange_calendars
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calculations.arrays import DAY, as_days
from calculations.definitions.files import BUILT_IN, definition_text, parse_definition, read_definition
from calculations.engine import calculate_all
from calculations.market.dataset import Dataset, Panel, records_of
from calculations.market.event_table import EventTable
from calculations.market.exchanges import Exchanges
from calculations.market.market import Market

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


@pytest.mark.parametrize("exchange", ["XNYS", "XTKS", "XLON"])
def test_a_calendar_of_some_years_has_the_holidays_of_the_whole(exchange):
    days = np.arange("1999-01-01", "2012-01-01", dtype=DAY)
    are_open = Exchanges().are_open(exchange, days)
    whole = exchange_calendars.get_calendar(exchange, start="1998-01-01", end="2012-12-31")
    assert (are_open == np.isin(days, whole.sessions.to_numpy().astype(DAY))).all()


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
