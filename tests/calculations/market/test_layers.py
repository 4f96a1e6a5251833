from datetime import date

from calculations.market.dataset import Dataset, records_of
from calculations.market.layers import Layer, overlaid
from calculations.market.reading import Reading
from tests.calculations.market.reading.support import EVENTS, read, rows


def data(kind, text):
    return read({f"{kind}.csv": text}).dataset


def after(kind, *layers):
    layers = [Layer(data(kind, layer)) if isinstance(layer, str) else layer for layer in layers]
    return rows(Reading(overlaid(layers), ()), kind)


def test_a_later_value_wins_and_an_empty_cell_takes_nothing_away():
    first, second = "date,A,B\n2024-01-15,1,2\n", "date,C,B,A\n2024-01-12,7,,\n2024-01-15,,,3\n"
    assert after("prices", first, second) == [("2024-01-12", "C", 7), ("2024-01-15", "A", 3), ("2024-01-15", "B", 2)]


def test_laying_data_over_other_data_leaves_that_as_it_was():
    first = data("prices", "date,A\n2024-01-15,1\n")
    overlaid([Layer(first), Layer(data("prices", "date,A\n2024-01-15,2\n"))])
    assert first.prices.values.tolist() == [[1]]


def test_an_event_is_replaced_withdrawn_and_brought_back():
    one, two = (EVENTS + f"2024-01-15,A,dividend,{amount},,,\n" for amount in (1, 2))
    withdrawal = Layer(Dataset(), data("events", one))
    assert [row[3] for row in after("events", one, two)] == [2]
    assert after("events", one, two, withdrawal) == []
    assert after("events", withdrawal) == []
    assert [row[3] for row in after("events", two, withdrawal, one)] == [1]


def test_a_list_is_replaced_whole_for_its_date():
    header = "list,date,instrument\n"
    first = header + "L,2024-01-15,A\nL,2024-01-15,B\nL,2024-02-15,A\n"
    listed = after("components", first, header + "L,2024-01-15,C\n")
    assert [row[1:3] for row in listed] == [("2024-02-15", "A"), ("2024-01-15", "C")]


def test_a_universe_file_replaces_only_its_own_attributes():
    first, second = "date,instrument,cap,sector\n2024-01-15,A,5,x\n", "date,instrument,sector\n2024-01-15,A,y\n"
    assert after("universe", first, second) == [("2024-01-15", "A", "5", "y")]


def test_a_row_from_a_form_replaces_the_same_row_from_a_file():
    given = [{"index": "I", "date": date(2024, 1, 15), "instrument": "A", "action": "remove", "price": 0}]
    first = "index,date,instrument,action,price\nI,2024-01-15,A,remove,3\nJ,2024-01-15,A,remove,3\n"
    adjusted = after("adjustments", first, Layer(Dataset(adjustments=records_of("adjustments", given, "a form"))))
    assert [(row[0], row[4]) for row in adjusted] == [("J", 3), ("I", 0)]
