"""Instruments, events and the other kinds that aren't daily series."""

import pytest

from tests.calculations.market.reading.support import EVENTS, assert_refused, faults, read, rows, understood

INSTRUMENTS = "instrument,name,currency,exchange,country,isin,from\n"


def test_instruments():
    content = (
        INSTRUMENTS + 'A,"Alpha, Inc.",usd,xnys,us,US0378331005,\nA,Alpha,GBp,XLON,NA,,2024-01-15\nF,,GBP,N/A,,,-\n'
    )
    assert understood("instruments", content) == [
        ("A", "Alpha, Inc.", "USD", "XNYS", "US", "US0378331005", None),
        ("A", "Alpha", "GBX", "XLON", "NA", "", "2024-01-15"),
        ("F", "", "GBP", "", "", "", None),
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,,USD,,,US0378331006,", "check digit"),
        ("A,,gbp,,,,", "GBP for pounds, or GBX for pence"),
        ("A,,ZAc,,,,", "hundredths"),
        ("A,,,,,,", "needs a currency code"),
        ("A,,USD,Nasdaq,,,", "MIC"),
        ("A,,USD,,USA,,", "country code"),
    ],
)
def test_bad_instruments(row, words):
    assert_refused("instruments", f"{INSTRUMENTS}{row}\n", 2, words)


def test_events_remember_their_place():
    content = "Events\n\nEx-Date;Instrument;Type;Amount;Currency;Ratio;Other\n15.01.2024;A;Spin-off;4,5;;0,25;B\n"
    reading = read({"events.csv": content + "16.01.2024;A;DIVIDEND;2;GBp;N/A;N/A\n"})
    assert rows(reading, "events") == [
        ("2024-01-15", "A", "spin_off", 4.5, "", 0.25, "B"),
        ("2024-01-16", "A", "dividend", 2, "GBX", None, ""),
    ]
    assert reading.dataset.events[["_file", "_line"]].to_numpy().tolist() == [["events.csv", 4], ["events.csv", 5]]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("spilt,,,2,", "'spilt' is not a type of event: is split meant?"),
        ("split,,,,", "needs a value in the column ratio"),
        ("split,,,0,", "above zero"),
        ("split,,,2:1,", "not a number"),
        ("split,2,,2,", "this type of event has none"),
        ("dividend,,,,", "needs a value in the column amount"),
        ("dividend,-1,,,", "negative"),
        ("dividend,$1,,,", "not a number"),
        ("rights_issue,,,0.5,", "needs a value in the column amount"),
        ("buyback,5,,1,", "below 1"),
        ("spin_off,,,0.5,", "needs a value in the column other"),
        ("spin_off,,,0.5,A", "same instrument"),
        ("merger,,,2,N/A", "no acquirer"),
        ("delisting,#N/A,,,", "spreadsheet's error"),
    ],
)
def test_bad_events(terms, words):
    (fault,) = faults({"events.csv": f"{EVENTS}2024-01-15,A,{terms}\n"})
    assert (fault.file, fault.line) == ("events.csv", 2)
    assert words in fault.cause


def test_the_same_event_twice_counts_once():
    reading = read({"events.csv": EVENTS + "2024-01-15,A,dividend,5,,,\n" * 2})
    assert rows(reading, "events") == [("2024-01-15", "A", "dividend", 5, "", None, "")]
    assert "dividend A 2024-01-15 is also in events.csv, line 2" in reading.warnings[0].cause


def test_a_file_with_no_events_is_harmless_beside_others():
    reading = read({"events.csv": EVENTS, "closures.csv": "exchange,date\nxnys,2024-01-15\n"})
    assert (rows(reading, "events"), rows(reading, "closures")) == ([], [("XNYS", "2024-01-15")])


def test_withholding():
    content = "country;rate;from\nDE;26,375;\nUS;15%;15.01.2024\n"
    assert understood("withholding", content) == [("DE", 26.375, None), ("US", 15, "2024-01-15")]


def test_withholding_that_looks_like_fractions_gets_a_warning():
    assert "not 0.3" in read({"withholding.csv": "country,rate\nUS,0.3\nGB,0\n"}).warnings[0].cause


def test_components():
    content = "list,date,instrument,weight\nL,2024-01-15,A,62.5%\nM,2024-01-15,A,\n"
    assert understood("components", content) == [("L", "2024-01-15", "A", 62.5), ("M", "2024-01-15", "A", None)]


def test_two_files_are_not_added_into_one_list():
    head = "list,date,instrument\nL,2024-01-15,"
    (fault,) = faults({"components.csv": head + "A\n", "components-2.csv": head + "B\n"})
    assert "only one of them has A" in fault.cause


def test_attributes_are_text_with_numbers_in_one_spelling():
    content = "date;instrument;Country;Cap;Yield Pct\n2024-01-15;A;NA;1.234.567,5;2,5%\n2024-01-15;B;n/a;NA;0\n"
    reading = read({"universe.csv": content})
    assert list(reading.dataset.universe)[2:5] == ["country", "cap", "yield_pct"]
    assert rows(reading, "universe") == [
        ("2024-01-15", "A", "NA", "1234567.5", "2.5"),
        ("2024-01-15", "B", "", "", "0"),
    ]


@pytest.mark.parametrize(
    ("kind", "content", "line", "words"),
    [
        ("events", EVENTS + "2024-01-15,A,dividend,5,,,\n2024-01-15,A,dividend,6,,,\n", 3, "'6' here, but '5'"),
        ("events", "ex_date,instrument,type,amount,ccy\n2024-01-15,A,dividend,5,USD\n", 1, "'ccy' is unknown"),
        ("events", "date,instrument,type\n2024-01-15,A,delisting\n", 1, "no column ex_date"),
        ("events", EVENTS + ",A,delisting,,,,\n", 2, "date is missing"),
        ("instruments", "instrument,currency\nA,USD\nA,EUR\n", 3, "'EUR' here, but 'USD'"),
        ("instruments", "A,USD\ninstrument,currency\nZ,EUR\n", 1, "above the header"),
        ("withholding", "CA,25\ncountry,rate\nDE,26\n", 1, "above the header"),
        ("withholding", "country,rate,valid\nUS,30,2024-01-15\n", 1, "none called from"),
        ("withholding", "country,rate\nUS,130\n", 2, "from 0 to 100"),
        ("withholding", "country,rate\nUS,\n", 2, "missing"),
        ("components", "list,date,instrument,weight\nL,2024-01-15,A,-1\n", 2, "negative"),
        ("universe", "date,instrument,cap,Cap\n2024-01-15,A,1,2\n", 1, "more than one column"),
        ("universe", 'date,instrument,cap\n2024-01-15,A,"1,234"\n', 2, "--decimal"),
    ],
)
def test_refusals(kind, content, line, words):
    assert_refused(kind, content, line, words)


def test_an_event_is_not_lost_to_letter_case():
    (fault,) = faults({"prices.csv": "date,ABC\n2024-01-15,1\n", "events.csv": EVENTS + "2024-01-15,abc,split,,,2,\n"})
    assert "only in letter case" in fault.cause
