"""Fund sizes, adjustments, and what a caller can tell the reader about headings and names."""

import pytest

from calculations.market.reading import ReadOptions, read_files
from calculations.problems import InputError
from tests.calculations.market.reading.support import assert_refused, read, rows, understood, zipped

ADJUSTMENTS = "index,date,instrument,action,price,other,treatment\n"


def test_fund_sizes_are_read():
    reading = read({"Fund sizes.csv": "Date;Instrument;Amount;Currency\n15.01.2024;F;49.500.000,5;chf\n"})
    assert rows(reading, "fund_sizes") == [("2024-01-15", "F", 49_500_000.5, "CHF")]


@pytest.mark.parametrize(("amount", "words"), [("", "is missing"), ("-1", "is negative")])
def test_an_impossible_fund_size_is_refused(amount, words):
    assert_refused("fund_sizes", f"date,instrument,amount,currency\n2024-01-15,F,{amount},CHF\n", 2, words)


def test_each_adjustment_is_read():
    terms = ["remove,0,,", "replace,,B,", "reprice,,,", "Treat event,,,Special dividend"]
    text = ADJUSTMENTS + "".join(f"I,2024-01-15,A,{each}\n" for each in terms)
    assert [row[3:] for row in understood("adjustments", text)] == [
        ("remove", 0, "", ""),
        ("replace", None, "B", ""),
        ("reprice", None, "", ""),
        ("treat_event", None, "", "special_dividend"),
    ]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("drop,,,", "not one of remove"),
        ("replace,,,", "column other"),
        ("replace,,A,", "the same instrument"),
        ("remove,,B,", "only replace"),
        ("remove,-1,,", "negative price"),
        ("treat_event,,,", "column treatment"),
        ("treat_event,1,,ignore", "has a price"),
        ("reprice,1,,ignore", "only treat_event"),
    ],
)
def test_an_adjustment_with_the_wrong_terms_is_refused(terms, words):
    assert_refused("adjustments", f"{ADJUSTMENTS}I,2024-01-15,A,{terms}\n", 2, words)


def test_a_column_is_read_under_another_heading():
    text = "Ticker,Ccy\nTicker,EUR\n"
    headings = [("Ticker", "instrument"), ("Ccy", "currency")]
    assert understood("instruments", text, headings=headings)[0][:3] == ("Ticker", "", "EUR")
    assert_refused("instruments", text, None, "no heading 'RIC'", headings=[("RIC", "instrument")])


def test_each_file_has_its_own_options_and_passes_them_to_what_it_holds():
    text = "Date,Open,Close\n2024-01-15,1,2\n2024-01-16,1,\n"
    files = [("a.csv", text.encode()), ("b.zip", zipped({"export.csv": text}))]
    reading = read_files(files, lambda file: ReadOptions("prices", name=file[0].upper()))
    assert rows(reading, "prices") == [("2024-01-15", "A", 2), ("2024-01-15", "B", 2)]
    table = reading.tables[1]
    assert (table.file, table.columns, table.count, table.last_day) == ("b.zip/export.csv", ["Close"], 1, "2024-01-15")


def test_two_names_for_one_instrument_may_not_disagree():
    files = [("prices.csv", b"date,A,A.DE\n2024-01-15,1,2\n")]
    with pytest.raises(InputError, match="A on 2024-01-15 is 2 here, but 1"):
        read_files(files, naming=lambda _, name: name.removesuffix(".DE"))


def test_an_adjustments_index_is_a_code_in_either_letter_case():
    assert understood("adjustments", f"{ADJUSTMENTS}eu-30,2024-01-15,A,remove,,,\n")[0][0] == "EU-30"
    assert_refused("adjustments", f"{ADJUSTMENTS}EU 30,2024-01-15,A,remove,,,\n", 2, "is not an index code")
