"""One table, saved in many ways, gives one result or a refusal."""

import pytest

from tests.calculations.market.reading.support import assert_refused, read, rows, understood

CLEAN = "date,instrument,close\n2024-01-02,Ä,1234.5\n2024-01-15,B,7\n"
CLOSES = [("2024-01-02", "Ä", 1234.5), ("2024-01-15", "B", 7)]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n", "\n  \n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ", ",\xa0")),
        CLEAN.replace("Ä", "A\u0308"),
        CLEAN.replace("date,instrument,close", "DATE,Instrument,Close"),
        CLEAN.replace(",", ";").replace("1234.5", "1.234,5"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Closing prices\nExported,2024-02-01\n\n" + CLEAN,
        CLEAN + "Total,,1241.5\nSource: the exchange\n",
        CLEAN.replace("close\n", "close\n,,EUR\n"),
        "close,date,instrument\n7,2024-01-15,B\n1234.5,2024-01-02,Ä\n",
        '"date" ,"instrument" ,"close" \n"2024-01-02" ,"Ä" ,"1234.5" \n"2024-01-15","B","7" ',
        "date,Ä,B\n2024-01-02,1234.5,\n2024-01-15,,7\n",
        ",date,Ä,B\n0,2024-01-02,1234.5,\n1,2024-01-15,,7\n",
        "Unnamed: 0,date,Ä,B\n0,2024-01-02,1234.5,\n1,2024-01-15,,7\n",
        "instrument,2024-01-02,2024-01-15\nÄ,1234.5,\nB,,7\n",
    ],
)
def test_the_way_of_saving_makes_no_difference(content):
    assert understood("prices", content) == CLOSES


def test_windows_1252_is_read_with_a_warning():
    reading = read({"prices.csv": CLEAN.encode("cp1252")})
    assert rows(reading, "prices") == CLOSES
    assert "Windows-1252" in reading.warnings[0].cause


def test_another_code_page_must_be_named():
    content = "date,Газпром\n2024-01-02,5\n".encode("cp1251")
    assert_refused("prices", content, 1, "--encoding")
    assert_refused("prices", content, None, "no encoding 'cp0'", encoding="cp0")
    assert understood("prices", content, encoding="cp1251") == [("2024-01-02", "Газпром", 5)]


@pytest.mark.parametrize(
    "text",
    [
        "2024/1/15",
        "20240115",
        "15.01.2024",
        "1/15/2024",
        "15-Jan-24",
        "Jan 15, 2024",
        "Monday, 15th January 2024",
        "15. Januar 2024",
        "2024年1月15日",
        "2024-01-15 00:00:00+09:00",
        "2024-01-15T23:30:00-05:00",
        "45306",
    ],
)
def test_dates(text):
    assert understood("prices", f'date,A\n"{text}",1\n') == [("2024-01-15", "A", 1)]


def test_a_huge_cell_is_no_date_and_is_not_shown_whole():
    assert_refused("prices", f"date,A\n1{' ' * 100_000}1,1\n", 2, "...' is not a date")


def test_serial_dates_are_read_with_a_warning():
    reading = read({"prices.csv": "date,A\n45306,1\n"})
    assert rows(reading, "prices") == [("2024-01-15", "A", 1)]
    assert "serial date" in reading.warnings[0].cause


@pytest.mark.parametrize(
    ("dates", "options", "days"),
    [
        ("01/02/2024 13/02/2024", {}, ["2024-02-01", "2024-02-13"]),
        ("01/02/2024 01/13/2024", {}, ["2024-01-02", "2024-01-13"]),
        ("15/01/24 16/01/24", {}, ["2024-01-15", "2024-01-16"]),
        ("01/02/2024", {"date_order": "dmy"}, ["2024-02-01"]),
        ("01/02/2024", {"date_order": "mdy"}, ["2024-01-02"]),
        ("2024-01-15 16/01/2024", {}, ["2024-01-15", "2024-01-16"]),
    ],
)
def test_the_order_of_day_and_month_holds_for_the_column(dates, options, days):
    content = "date,A\n" + "".join(f"{day},1\n" for day in dates.split())
    assert [day for day, _, _ in understood("prices", content, **options)] == days


@pytest.mark.parametrize(
    ("dates", "line", "words"),
    [
        ("01/01/2024 01/02/2024", 3, "--date-order"),
        ("13.01.2024 01/02/2024", 3, "--date-order"),
        ("24-01-15 24-01-16", 2, "ambiguous"),
        ("13/01/2024 14/01/2024 01/15/2024", 4, "in the order dmy"),
        ("2024-11-01 2024-12-01 15/01/2024", 2, "swapped day and month"),
        ("2024-02-30", 2, "not a day of the calendar"),
        ("0224-01-02", 2, "between the years"),
        ("1704153600", 2, "not a date"),
        ("2024-01-02 soon 2024-01-04", 3, "not a date"),
    ],
)
def test_doubtful_dates_are_refused(dates, line, words):
    assert_refused("prices", "date,A\n" + "".join(f"{day},1\n" for day in dates.split()), line, words)


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1'234.5", "$1,234.5", "1234,5 €", "1.2345E+03"]
)
def test_numbers(text):
    assert understood("prices", f"date;A\n2024-01-02;{text}\n") == [("2024-01-02", "A", 1234.5)]


@pytest.mark.parametrize("text", ["", ".", "N/A", "null", "NaN", "#N/A", "-"])
def test_no_value(text):
    assert understood("prices", f"date,A\n2024-01-02,{text}\n2024-01-03,2\n") == [("2024-01-03", "A", 2)]


def test_a_mark_that_could_be_either_must_be_named():
    content = "date;A\n2024-01-02;987\n2024-01-03;1.234\n"
    assert_refused("prices", content, 3, "--decimal")
    assert understood("prices", content, decimal=".")[1][2] == 1.234
    assert understood("prices", content, decimal=",")[1][2] == 1234


def test_a_percentage_is_never_taken_for_thousands():
    assert understood("rates", "date;R\n2024-01-02;3,905\n2024-01-03;−1,250 %\n") == [
        ("2024-01-02", "R", 3.905),
        ("2024-01-03", "R", -1.25),
    ]


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("date;A\n2024-01-02;1,5\n2024-01-03;2,5\n2024-01-04;3.5\n", 4, "decimal mark is ','"),
        ("date,A\n2024-01-02,1,5\n", 2, "no heading"),
        ("date,A,B\n2024-01-02,1,2\n2024-01-03,1,5,2\n", 3, "needs quotes"),
        ("date,A,B\n2024-01-02,1,2\n2024-01-03,1", 3, "cut short"),
        ('date,A\n2024-01-02,"1\n2024-01-03,2\n', 2, "quotation mark"),
        ('date,instrument,close\n2024-01-02,"A,1\n2024-01-03,B",2\n', 2, "takes in the rows"),
        ("date,A\n2024-01-02,1\n\0\0\0", 3, "NUL"),
        ("2024-01-03,2\ndate,A\n2024-01-02,1\n", 1, "above the header"),
        ("2024-01-02,1\n2024-01-03,2\n", 1, "no header"),
        ("", None, "empty"),
    ],
)
def test_damaged_tables_are_refused(content, line, words):
    assert_refused("prices", content, line, words)
