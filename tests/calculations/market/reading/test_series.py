"""Prices, fixings and rates, in our format and in look-alikes of vendors'."""

import pytest

from tests.calculations.market.reading.support import assert_refused, faults, read, rows, understood


@pytest.mark.parametrize(
    "content",
    [
        "Date,Open,High,Low,Close,Adj Close\n2024-01-15,1,2,3,1004.5,5\n2024-01-16,null,null,null,null,null\n",
        "timestamp,open,adjusted_close,close,volume\n2024-01-15,1,2,1004.5,6\n",
        "date,1. open,4. close,5. adjusted close\n2024-01-15,1,1004.5,5\n",
        "Date,Close/Last,Volume,Open\n01/15/2024,$1004.5,6,$1\n",
        '"Date","Price","Open","Vol.","Change %"\n"Jan 15, 2024","1,004.50","1.00","5.1M","-4.06%"\n',
        "Datum;Erster;Schlusskurs;Stuecke\n15.01.2024;1,00;1.004,50;1.473.122\n",
        "Date,Ouverture,Haut,Bas,Fermeture\n2024-01-15,1,2,3,1004.5\n",
        "Price,Adj Close,Close,Volume\nTicker,X.T,X.T,X.T\nDate,,,\n2024-01-15,5,1004.5,6\n",
        "<TICKER>,<DATE>,<TIME>,<OPEN>,<CLOSE>\nX.US,20240115,000000,1,1004.5\n",
    ],
)
def test_a_vendors_file_gives_the_close_as_traded(content):
    assert understood("prices", content, name="A") == [("2024-01-15", "A", 1004.5)]


@pytest.mark.parametrize(
    "header", ["Price,Open,Close,Open,Close\nTicker,A,A,B,B\nDate,,,,", ",A,A,B,B\nDate,Open,Close,Open,Close"]
)
def test_a_second_row_of_headings_names_the_instruments(header):
    content = f"{header}\n2024-01-15,1,2,3,4\n"
    assert understood("prices", content) == [("2024-01-15", "A", 2), ("2024-01-15", "B", 4)]
    assert understood("prices", content, column="B") == [("2024-01-15", "B", 4)]


@pytest.mark.parametrize(
    ("content", "options", "line", "words"),
    [
        ("Date,Open,Adj Close\n2024-01-15,1,2\n", {"name": "A"}, 1, "adjusted"),
        ("Date,Close,Adj Close\n2024-01-15,1,2\n", {"name": "A", "column": "Adj Close"}, 1, "adjusted"),
        ("Adjusted closes\ndate,A\n2024-01-15,1\n", {}, 2, "adjusted"),
        (",Volume,Volume\nDate,A,B\n2024-01-15,1,2\n", {}, 2, "no column is headed close"),
        ("Source,Vendor\nDate,Close\n2024-01-15,1\n", {}, 2, "--name"),
        ("Date,Close,Name\n2024-01-15,1,A\n2024-01-16,2,B\n", {"name": "A"}, 1, "the file has 2"),
        ("date,A,B\n2024-01-15,1,2\n", {"name": "A"}, 1, "--column"),
        ("date,A,B\n2024-01-15,1,2\n", {"column": "C"}, 1, "no column 'C'"),
        ("date,instrument,close,close\n2024-01-15,A,1,2\n", {}, 1, "more than one column"),
    ],
)
def test_a_column_is_never_guessed(content, options, line, words):
    assert_refused("prices", content, line, words, **options)


@pytest.mark.parametrize("names", [["0700", "7203"], ["1.10", "1.1"], ["NA", "NAN"], ["FALSE", "TRUE"]])
def test_ids_stay_text(names):
    content = "date,instrument,close\n" + "".join(f"2024-01-15,{name},1\n" for name in names)
    assert read({"prices.csv": content}).dataset.prices.names == tuple(sorted(names))


def test_tickers_that_are_also_words():
    content = "date,LOW,OPEN,DAY\n2024-01-15,1,2,3\n"
    assert understood("prices", content) == [
        ("2024-01-15", "DAY", 3),
        ("2024-01-15", "LOW", 1),
        ("2024-01-15", "OPEN", 2),
    ]


def test_pairs_and_tenors():
    content = "date,pair,tenor,rate\n2024-01-15,eur/usd,,1.1\n2024-01-15,EURUSD,1m,1.2\n2024-01-15,FXUSDCAD,Spot,1.3\n"
    assert understood("fx", content) == [
        ("2024-01-15", "EURUSD", 1.1),
        ("2024-01-15", "EURUSD 1M", 1.2),
        ("2024-01-15", "USDCAD", 1.3),
    ]


def test_columns_of_currencies_need_a_base():
    content = "Date,USD,CYP,JPY,\n2024-01-15,1.1,N/A,160,\n"
    assert_refused("fx", content, 1, "--base")
    assert understood("fx", content, base="EUR") == [("2024-01-15", "EURJPY", 160), ("2024-01-15", "EURUSD", 1.1)]


def test_a_series_described_between_its_header_and_its_values():
    content = '"";X.1;X.1_FLAGS\n"";Ein Kurs;\nStellen;4;\nEinheit;USD;\n2024-01-14;.;Kein Wert\n2024-01-15;1,0945;\n'
    assert understood("fx", content, name="EURUSD") == [("2024-01-15", "EURUSD", 1.0945)]


def test_a_number_just_above_the_values_may_be_one_that_lost_its_date():
    assert_refused("fx", '"";X.1\nStellen;4\n2024-01-15;1,0945\n', 2, "not a date", name="EURUSD")


@pytest.mark.parametrize(
    "content",
    [
        '"SERIES"\n"id","label"\n"3m","Bills"\n\n"OBSERVATIONS"\n"date","1w","3m"\n"2024-01-15","","-0.3"\n',
        ",12/01/2024,15/01/2024\n1w,-0.1,-0.2\n3m,,-0.3\n",
    ],
)
def test_one_rate_among_several(content):
    assert understood("rates", content, column="3m", name="R") == [("2024-01-15", "R", -0.3)]


@pytest.mark.parametrize(
    ("kind", "row", "words"),
    [
        ("prices", "A,-1", "the close of A on 2024-01-15 is -1"),
        ("prices", "A,0", "above zero"),
        ("prices", "A,inf", "not a number"),
        ("prices", "A,1e999", "not a number"),
        ("prices", "A,True", "not a number"),
        ("prices", "A,#DIV/0!", "not a number"),
        ("prices", ",1", "id is missing"),
        ("prices", "N/A,1", "id is missing"),
        ("prices", "#REF!,1", "spreadsheet's error"),
        ("fx", "EURUSD,0", "above zero"),
        ("fx", "EUREUR,1", "not a pair"),
        ("fx", "GBpUSD,1", "pence"),
        ("fx", "EURUSD 3M,1", "neither spot nor 1M"),
    ],
)
def test_values_that_cannot_be_true(kind, row, words):
    header = {"prices": "date,instrument,close", "fx": "date,pair,rate"}[kind]
    assert_refused(kind, f"{header}\n2024-01-15,{row}\n", 2, words)


def test_a_misspelt_tenor_column_does_not_turn_forwards_into_spot():
    assert_refused("fx", "date,pair,tenr,rate\n2024-01-15,EURUSD,1M,1.1\n", 1, "tenor")


def test_the_same_value_twice_counts_once():
    reading = read({"prices.csv": "date,A\n2024-01-15,1\n", "prices-2.csv": "date,A\n2024-01-15,1.0\n2024-01-16,2\n"})
    assert rows(reading, "prices") == [("2024-01-15", "A", 1), ("2024-01-16", "A", 2)]
    assert "A on 2024-01-15 is given again" in reading.warnings[0].cause


def test_two_values_for_one_day_name_both_places():
    (fault,) = faults({"prices.csv": "date,A\n2024-01-15,1\n", "prices-2.csv": "date,A\n\n2024-01-15,2\n"})
    assert str(fault) == "prices-2.csv, line 3: A on 2024-01-15 is 2 here, but 1 in prices.csv, line 2"


def test_all_faults_come_at_once_and_in_order():
    problems = faults({"prices.csv": "date,A\n2024-01-15,-1\n2024-01-16,x\n2024-01-32,1\n", "rates.csv": ""})
    places = [(problem.file, problem.line) for problem in problems]
    assert places == [("prices.csv", 2), ("prices.csv", 3), ("prices.csv", 4), ("rates.csv", None)]


def test_the_list_of_faults_has_an_end():
    problems = faults({"prices.csv": "date,A\n" + "2024-01-15,x\n" * 200})
    assert len(problems) == 51
    assert "more faults" in problems[-1].cause


@pytest.mark.parametrize(
    "content",
    [
        "Date,USD,JPY,GBP\n2024-01-15,1.09,159.67,0.86\n",
        "date,currency,rate\n2024-01-15,USD,1.09\n2024-01-15,JPY,159.67\n2024-01-16,USD,1.08\n",
    ],
)
def test_a_missing_base_currency_is_one_fault(content):
    (fault,) = faults({"fx.csv": content})
    assert "--base" in fault.cause


def test_headings_with_different_faults_are_each_named():
    causes = [fault.cause for fault in faults({"fx.csv": "date,USD,EUREUR,JPY\n2024-01-15,1,1,1\n"})]
    assert causes == [
        "'USD' is one currency, not a pair: give the other with --base (the same goes for 1 more of the headings)",
        "'EUREUR' is not a pair of two currencies, such as EURUSD",
    ]


def test_a_wide_table_is_sorted_by_date_and_name():
    prices = read({"prices.csv": "date,B,C,A\n2024-01-16,2,3,1\n2024-01-17,5,6,4\n2024-01-15,8,9,7\n"}).dataset.prices
    assert (prices.names, prices.values.tolist()) == (("A", "B", "C"), [[7, 8, 9], [1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize("cell", ["True", "x"])
def test_a_word_far_down_a_column_of_numbers_is_refused(cell):
    lines = "".join(f"2024-01-15,N{number},1.5\n" for number in range(2**18))
    assert_refused("prices", f"date,instrument,close\n{lines}2024-01-15,A,{cell}\n", 2**18 + 2, "not a number")
