"""Folders, archives and workbooks, and the limits on them."""

import gzip
import threading
from datetime import date

import pytest

from calculations.market.reading import ReadOptions, limits, read_paths, reading_ahead
from calculations.problems import InputError
from tests.calculations.market.reading.support import faults, read, rows, workbook, zipped

PRICES = b"date,A\n2024-01-15,1.5\n"
CLOSES = [("2024-01-15", "A", 1.5)]
SHEET = [["date", "A"], [date(2024, 1, 15), 1.5]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("Prices-2024.CSV", PRICES),
        ("prices.csv.gz", gzip.compress(PRICES)),
        ("prices.zip", zipped({"export.csv": PRICES, "README.txt": "Hello", "__MACOSX/._export.csv": "\0"})),
        ("upload.zip", zipped({"data/prices.csv.gz": gzip.compress(PRICES)})),
        ("prices.xlsx", workbook({"Sheet1": [["Closes"], [], *SHEET], "Notes": [["Hello"]]})),
        ("upload.xlsx", workbook({"Prices": SHEET})),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_containers(name, content):
    assert rows(read({name: content}), "prices") == CLOSES


def test_a_folder(tmp_path):
    (tmp_path / "prices.csv").write_bytes(PRICES)
    (tmp_path / "prices.csv.bak").write_text("date,A\n2024-01-15,9\n")
    (tmp_path / "~$prices.xlsx").write_text("a lock")
    (tmp_path / "README.md").write_text("Hello")
    (tmp_path / "old").mkdir()
    reading = read_paths([tmp_path])
    assert rows(reading, "prices") == CLOSES
    assert [warning.file for warning in reading.warnings] == [str(tmp_path / "old"), str(tmp_path / "prices.csv.bak")]


def test_a_misnamed_file_in_a_folder_is_not_passed_over(tmp_path):
    (tmp_path / "prices.csv").write_bytes(PRICES)
    (tmp_path / "dividends.csv").write_text("ex_date,instrument,type\n")
    with pytest.raises(InputError, match=r"dividends\.csv.*--kind"):
        read_paths([tmp_path])


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_paths([tmp_path / "prices.csv"])


def test_an_unknown_option():
    with pytest.raises(InputError, match="date order 'ydm'"):
        ReadOptions(date_order="ydm")


def test_a_workbook_is_read_as_it_is_shown():
    sheets = {
        "withholding": [["country", "rate"], ["US", (0.3, "0%")], ["DE", (0.26375, "0.000%")], ["CA", 25]],
        "instruments": [["instrument", "currency"], [(700, "0000"), "HKD"], [7203, "JPY"], [True, "USD"]],
        "prices": SHEET,
    }
    reading = read({"data.xlsx": workbook(sheets, hidden=["prices"])})
    assert rows(reading, "withholding") == [("US", 30, None), ("DE", 26.375, None), ("CA", 25, None)]
    assert list(reading.dataset.instruments["instrument"]) == ["0700", "7203", "TRUE"]
    assert rows(reading, "prices") == []
    assert [str(warning) for warning in reading.warnings] == ["data.xlsx, sheet prices: a hidden sheet is not read"]


def test_an_error_in_a_workbook_is_not_an_empty_cell():
    (fault,) = faults({"prices.xlsx": workbook({"Sheet1": [*SHEET, [date(2024, 1, 16), "#DIV/0!"]]})})
    assert str(fault) == "prices.xlsx, line 3: column A: '#DIV/0!' is not a number"


def test_dates_that_a_spreadsheet_has_half_converted():
    sheet = [["date", "A"], [date(2024, 12, 1), 1], ["15/01/2024", 2]]
    (fault,) = faults({"prices.xlsx": workbook({"Sheet1": sheet})}, date_order="dmy")
    assert "swapped day and month" in fault.cause


def test_a_sheet_named_for_another_kind():
    (fault,) = faults({"prices.xlsx": workbook({"prices": SHEET, "rates": SHEET})})
    assert "named for rates" in fault.cause


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"prices.csv": content})])
def test_an_archive_that_is_cut_short(pack):
    (fault,) = faults({"prices.bin": pack(PRICES)[:-9]})
    assert "damaged" in fault.cause


@pytest.mark.parametrize(
    ("limit", "value", "content", "words"),
    [
        ("FILE_BYTES", 10, PRICES, "larger than the limit of 10 bytes"),
        ("UNPACKED_BYTES", 10, gzip.compress(PRICES), "unpack to more"),
        ("UNPACKED_BYTES", 10, zipped({"a.csv": PRICES}), "unpack to more"),
        ("ARCHIVE_MEMBERS", 1, zipped({"a.csv": PRICES, "b.csv": PRICES}), "limit of 1 files"),
        ("ARCHIVE_DEPTH", 1, gzip.compress(gzip.compress(PRICES)), "nested"),
        ("COLUMNS", 1, PRICES, "2 columns"),
        ("COLUMNS", 1, PRICES.upper(), "2 columns"),
        ("CELLS", 1, PRICES, "cells"),
        ("CELLS", 1, workbook({"Sheet1": SHEET}), "cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(monkeypatch, limit, value, content, words):
    monkeypatch.setattr(limits, limit, value)
    (fault,) = faults({"prices.csv": content})
    assert words in fault.cause


def test_reading_ahead_still_compares_series_with_records(tmp_path, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    (tmp_path / "prices.csv").write_bytes(PRICES)
    (tmp_path / "old").mkdir()
    (tmp_path / "instruments.csv").write_text("instrument,name,currency,exchange,country,x\nA,A,USD,,,1\n")
    with reading_ahead(tmp_path, ReadOptions()) as result:
        reading = result()
    assert rows(reading, "prices") == CLOSES
    assert [warning.cause for warning in reading.warnings] == [
        "a folder inside a data folder is not read",
        "the column 'x' is not read",
    ]
    (tmp_path / "instruments.csv").write_text("instrument,currency\na,USD\n")
    with reading_ahead(tmp_path, ReadOptions()) as result, pytest.raises(InputError, match="only in letter case"):
        result()
