"""Reads a table of prices, fixings or rates, long or wide."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calculations.arrays import Days, Floats, Positions
from calculations.market.dataset import fx_series
from calculations.market.reading import codes
from calculations.market.reading.columns import Columns, choose_columns
from calculations.market.reading.dates import read_dates
from calculations.market.reading.grid import Lines, as_text, tidy
from calculations.market.reading.numbers import Unit, read_numbers
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.report import refusal
from calculations.market.reading.table import Table

_UNITS = {"prices": Unit.MONEY, "fx": Unit.MONEY, "rates": Unit.PERCENT}
_WITH_TENOR = re.compile(r"(.{3,}?)(?:[ _](spot|\d+[dwmy]))?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Observations:
    """One table's values. `days`, `series` and `lines` broadcast to the shape of `values`."""

    file: str
    names: list[str]
    name_lines: list[int]  # where each name first stands
    days: Days
    series: Positions  # in `names`
    values: Floats
    lines: Lines
    headings: list[str]  # of the columns of values


def read_series(table: Table, dates: int, kind: str, options: ReadOptions) -> Observations:
    columns = choose_columns(table, dates, kind, options)
    days = read_dates(table, dates, options.date_order)
    if columns.names is None:
        names, series = _names_in_header(table, columns, kind, options)
    else:
        names, series = _names_in_column(table, columns.names, kind, options)
    if columns.tenors is not None:
        names, series = _with_tenors(table, columns.tenors, names, series)

    values = read_numbers(table, list(columns.values), options.decimal, _UNITS[kind])
    # A line number per row or, where the table lies on its side, per column.
    lines = table.lines[:, :1] if table.lines.strides[1] == 0 else table.lines[:1, list(columns.values)]
    name_lines = [table.header_line] * len(names)
    if columns.names is not None:
        for row in np.flatnonzero(~pd.Series(series[:, 0]).duplicated()):
            name_lines[series[row, 0]] = int(table.lines[row, columns.names])
    read = list(dict.fromkeys(table.headings[column] for column in columns.values))
    observations = Observations(table.file, names, name_lines, days[:, None], series, values, lines, read)
    if kind != "rates":
        _refuse_non_positive(table, observations, "close" if kind == "prices" else "rate")
    return observations


def _series_name(text: str, kind: str, options: ReadOptions) -> str:
    if kind != "fx":
        return codes.identifier(text)
    parts = _WITH_TENOR.fullmatch(text)
    pair, tenor = parts.groups("") if parts else (text, "")
    return fx_series(codes.pair(pair, options.base), codes.tenor(tenor))


def _given_name(table: Table, count: int, kind: str, options: ReadOptions) -> str:
    if count > 1:
        cause = f"--name names one series, but the file has {count}: pick one with --column, or leave --name out"
        raise table.refusal(cause)
    try:
        return _series_name(tidy(options.name or ""), kind, options)
    except ValueError as error:
        raise refusal(f"--name: {error}", table.file) from error


def _names_in_header(table: Table, columns: Columns, kind: str, options: ReadOptions) -> tuple[list[str], Positions]:
    series = np.arange(len(columns.values))[None, :]
    if options.name:
        return [_given_name(table, len(columns.values), kind, options)], series
    if not all(columns.values.values()):
        cause = "nothing says whose values these are: add a column of instruments, pairs or series, or give --name"
        raise table.refusal(cause)
    names, faults = [], defaultdict(list)
    for text in columns.values.values():
        try:
            names.append(_series_name(text, kind, options))
        except ValueError as error:
            names.append("")
            faults[re.sub(r"'.*'|\".*\"", "", str(error))].append(str(error))
    hint = ". Or name the series with --name" if len(columns.values) == 1 else ""
    for first, *alike in faults.values():
        more = f" (the same goes for {len(alike):,} more of the headings)" if alike else ""
        table.report.refuse(f"{first}{more}{hint}", table.file, table.header_line)
    return names, series


def _names_in_column(table: Table, column: int, kind: str, options: ReadOptions) -> tuple[list[str], Positions]:
    texts = list(map(as_text, table.distinct([column])))
    if options.name:
        return [_given_name(table, len(set(texts)), kind, options)], np.zeros((len(table), 1), int)
    if kind == "fx" and not options.base and texts and all(map(codes.is_one_currency, texts)):
        cause = f"{table.label(column)} has single currencies, not pairs: give the other with --base"
        raise table.refusal(cause)
    names, series = table.convert(column, lambda cell: _series_name(as_text(cell), kind, options), "")
    return names, series[:, None]


def _with_tenors(table: Table, column: int, pairs: list[str], series: Positions) -> tuple[list[str], Positions]:
    tenors, positions = table.convert(column, lambda cell: codes.tenor(as_text(cell)), "")
    if named := next((pair for pair in pairs if " " in pair), None):
        raise table.refusal(f"{named} names a tenor, and so does the column tenor")
    names = [fx_series(pair, tenor) if pair and tenor else "" for pair in pairs for tenor in tenors]
    return names, series * len(tenors) + positions[:, None]


def _refuse_non_positive(table: Table, read: Observations, what: str) -> None:
    if not (is_faulty := read.values <= 0).any():
        return
    days, series, lines = (np.broadcast_to(array, read.values.shape) for array in (read.days, read.series, read.lines))
    for cell in map(tuple, np.argwhere(is_faulty)):
        cause = f"the {what} of {read.names[series[cell]]} on {days[cell]} is {as_text(float(read.values[cell]))}"
        table.report.refuse(f"{cause}: it must be above zero, or empty if there is none", table.file, int(lines[cell]))
