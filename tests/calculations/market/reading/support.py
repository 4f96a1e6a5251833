import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from calculations.market.dataset import SERIES_KINDS
from calculations.market.reading import ReadOptions, read_files
from calculations.problems import InputError

EVENTS = "ex_date,instrument,type,amount,currency,ratio,other\n"


def read(files, **options):
    uploads = [(name, content.encode() if isinstance(content, str) else content) for name, content in files.items()]
    return read_files(uploads, ReadOptions(**options))


def rows(reading, kind):
    """Series as (date, name, value), and records as their cells, with None for an empty number or date."""
    data = getattr(reading.dataset, kind)
    if kind in SERIES_KINDS:
        return sorted(
            (str(day), name, value) for name in data.names for day, value in zip(*data.series(name), strict=True)
        )
    records = data.drop(columns=["_file", "_line"]).itertuples(index=False)
    return [tuple(map(_cell, record)) for record in records]


def _cell(value):
    if pd.isna(value):
        return None
    return str(value.date()) if isinstance(value, pd.Timestamp) else value


def understood(kind, content, **options):
    return rows(read({f"{kind}.csv": content}, **options), kind)


def faults(files, **options):
    with pytest.raises(InputError) as refused:
        read(files, **options)
    return refused.value.problems


def assert_refused(kind, content, line, words, **options):
    first = faults({f"{kind}.csv": content}, **options)[0]
    assert (first.file, first.line) == (f"{kind}.csv", line)
    assert words in first.cause


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def workbook(sheets, hidden=()):
    """A cell is a value, or a value and its number format."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for row, values in enumerate(cells):
                for column, value in enumerate(values):
                    if isinstance(value, tuple):
                        sheet.write(row, column, value[0], book.add_format({"num_format": value[1]}))
                    elif value == "#DIV/0!":
                        sheet.write_formula(row, column, "=1/0", None, value)
                    else:
                        sheet.write(row, column, value)
    return content.getvalue()
