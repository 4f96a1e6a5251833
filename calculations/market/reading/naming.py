"""Turns the ids in a file into those that the caller knows, before values are joined and compared."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from calculations.market.dataset import RECORD_COLUMNS
from calculations.market.reading.report import Report
from calculations.market.reading.series import Observations

# Takes what an id names ("instrument", "rate" or "list") and the id. It refuses one with a ValueError.
Naming = Callable[[str, str], str]

_SERIES = {"prices": "instrument", "rates": "rate"}
_COLUMNS = {"instrument": "instrument", "other": "instrument", "list": "list"}


def as_given(_: str, name: str) -> str:
    return name


def named_series(read: Observations, kind: str, naming: Naming, report: Report) -> Observations:
    if kind not in _SERIES:
        return read
    places = zip(read.names, read.name_lines, strict=True)
    return replace(read, names=[_named(_SERIES[kind], name, naming, report, read.file, line) for name, line in places])


def named_records(records: pd.DataFrame, kind: str, naming: Naming, report: Report) -> pd.DataFrame:
    for column in (column for column in _COLUMNS if column in RECORD_COLUMNS[kind]):
        given = first_mentions(records, column)
        names = {name: _named(_COLUMNS[column], name, naming, report, file, line) for name, file, line in given}
        if any(name != known for name, known in names.items()):
            records = records.assign(**{column: records[column].map(names).astype(object)})
    return records


def first_mentions(records: pd.DataFrame, column: str) -> Iterator[tuple[str, str, int]]:
    """Each id in the column, with the file and line where it first stands."""
    is_first = ~records[column].duplicated().to_numpy()
    return zip(*(records[name].to_numpy()[is_first].tolist() for name in (column, "_file", "_line")), strict=True)


def _named(what: str, name: str, naming: Naming, report: Report, file: str, line: int) -> str:
    try:
        return name and naming(what, name)
    except ValueError as error:
        report.refuse(str(error), file, line)
        return name
