"""Reads a table of instruments, events or other records."""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS
from calculations.market.reading import adjustments, codes, headings
from calculations.market.reading.attributes import read_attributes
from calculations.market.reading.dates import looks_like_date, read_dates
from calculations.market.reading.events import event_faults, event_type
from calculations.market.reading.grid import Grid, as_text
from calculations.market.reading.layout import record_table
from calculations.market.reading.numbers import Unit, decimal_mark, looks_like_number, read_numbers
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.report import Report, quoted
from calculations.market.reading.table import Table

# The columns that a file must have, with a value in every row.
_REQUIRED = {
    "instruments": ("instrument", "currency"),
    "withholding": ("country", "rate"),
    "events": ("ex_date", "instrument", "type"),
    "components": ("list", "date", "instrument"),
    "universe": ("date", "instrument"),
    "closures": ("exchange", "date"),
    "fund_sizes": ("date", "instrument", "amount", "currency"),
    "adjustments": ("index", "date", "instrument", "action"),
}
_SELDOM_GIVEN = ("isin", "from")
_TEXTS: dict[str, Callable[[str], str]] = {
    "instrument": codes.identifier,
    "other": codes.identifier,
    "list": codes.identifier,
    "name": codes.prose,
    "currency": codes.currency,
    "exchange": codes.exchange,
    "country": codes.country,
    "isin": codes.isin,
    "type": event_type,
    "index": codes.index_code,
    "action": adjustments.action,
    "treatment": adjustments.treatment,
}
_NUMBERS = {"amount": Unit.NONE, "price": Unit.NONE, "ratio": Unit.NONE, "rate": Unit.PERCENT, "weight": Unit.PERCENT}
_EMPTY = {"object": "", "float64": np.nan, "datetime64[s]": np.datetime64("NaT", "s")}


def read_records(grid: Grid, kind: str, options: ReadOptions, report: Report) -> pd.DataFrame:
    table = record_table(grid, _REQUIRED[kind], _fits, report)
    dtypes = RECORD_COLUMNS[kind]
    found = {name: column for name in dtypes if (column := table.find([name])) is not None}
    others = [at for at, heading in enumerate(table.headings) if heading and at not in found.values()]
    if kind != "universe":
        _check_unknown_columns(table, others, [name for name in dtypes if name not in found])

    faults_before = len(report.faults)
    columns = {name: np.full(len(table), _EMPTY[dtype], dtype) for name, dtype in dtypes.items()}
    columns |= _read_columns(table, found, _REQUIRED[kind], options)
    if kind == "universe":
        columns |= read_attributes(table, others, options.decimal)
    columns |= {"_file": np.full(len(table), table.file, object), "_line": table.lines[:, 0].copy()}
    dtypes = dtypes | ORIGIN_COLUMNS
    typed = {name: pd.Series(cells, dtype=dtypes.get(name, object), copy=False) for name, cells in columns.items()}
    records = pd.DataFrame(typed, copy=False)

    # A cell that was refused is empty by now, and shouldn't be reported again as missing.
    refused = {fault.line for fault in report.faults[faults_before:]}
    for rows, cause in _faults(records, kind):
        for record in records[rows].to_dict("records") if rows.any() else ():
            if record["_line"] not in refused:
                report.refuse(cause.format_map(record), table.file, record["_line"])
    if kind == "withholding" and 0 < records["rate"].max() < 1:
        report.warn("every rate is below 1, and is read as percent: 30% is written 30, not 0.3", table.file)
    return records


def _fits(name: str, text: str) -> bool:
    if name not in _TEXTS:
        return looks_like_number(text) if name in _NUMBERS else looks_like_date(text)
    try:
        return bool(_TEXTS[name](text))
    except ValueError:
        return False


def _check_unknown_columns(table: Table, unknown: list[int], absent: list[str]) -> None:
    """An unknown column is harmless, unless it could be an absent one under another name."""
    for column in unknown:
        name, heading = table.keys[column], quoted(table.headings[column])
        if name in headings.REMARKS:
            continue
        suspects = get_close_matches(name, absent, cutoff=0.7) or [
            other for other in absent if other not in _SELDOM_GIVEN or other in name.split("_")
        ]
        if "from" in absent and any(looks_like_date(as_text(cell)) for cell in table.distinct([column])):
            suspects = ["from"]
        if suspects:
            cause = f"the column {heading} is unknown, and there is none called {' or '.join(suspects)}"
            raise table.refusal(f"{cause}: rename it, or take it out")
        table.report.warn(f"the column {heading} is not read", table.file, table.header_line)


def _read_columns(
    table: Table, found: dict[str, int], required: tuple[str, ...], options: ReadOptions
) -> Iterator[tuple[str, NDArray[Any]]]:
    numbers = {column: _NUMBERS[name] for name, column in found.items() if name in _NUMBERS}
    mark = options.decimal or decimal_mark(table, list(numbers), next(iter(numbers.values()), Unit.NONE))
    for name, column in found.items():
        if name in _TEXTS:
            yield name, table.texts(column, _TEXTS[name] if name in required else codes.optional(_TEXTS[name]))
        elif name in _NUMBERS:
            # A missing close is carried and flagged, but an event without its amount is another event.
            failed = [code for code in table.used_codes([column]) if as_text(table.cells[code]).startswith("#N/A")]
            table.refuse(column, dict.fromkeys(failed, "#N/A is a spreadsheet's error: give a number, or nothing"))
            yield name, read_numbers(table, [column], mark, _NUMBERS[name])[:, 0]
        else:
            yield name, read_dates(table, column, options.date_order, required=name in required)


def _faults(records: pd.DataFrame, kind: str) -> Iterator[tuple["pd.Series[bool]", str]]:
    if kind == "events":
        yield from event_faults(records)
    elif kind == "withholding":
        rate = records["rate"]
        yield rate.isna(), "the rate of {country} is missing"
        yield (rate < 0) | (rate > 100), "the rate of {country} is {rate}, and must be from 0 to 100 percent"
    elif kind == "components":
        yield records["weight"] < 0, "the weight of {instrument} in {list} is negative, {weight}"
    elif kind == "fund_sizes":
        yield records["amount"].isna(), "the size of {instrument} is missing"
        yield records["amount"] < 0, "the size of {instrument} is negative, {amount}"
    elif kind == "adjustments":
        yield from adjustments.faults(records)
