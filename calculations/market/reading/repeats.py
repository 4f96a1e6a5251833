"""Joins the records of one kind, from all files, so that each is there once."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from calculations.market.dataset import ORIGIN_COLUMNS
from calculations.market.reading import limits
from calculations.market.reading.grid import as_text
from calculations.market.reading.report import Report, quoted
from calculations.problems import Problem

Record = Mapping[Hashable, Any]

_KEYS = {
    "instruments": ["instrument", "from"],
    "withholding": ["country", "from"],
    "events": ["type", "instrument", "other", "ex_date"],
    "components": ["list", "instrument", "date"],
    "universe": ["instrument", "date"],
    "closures": ["exchange", "date"],
    "fund_sizes": ["instrument", "date"],
    "adjustments": ["index", "date", "instrument", "action"],
}


def join_records(parts: Sequence[pd.DataFrame], kind: str, report: Report) -> pd.DataFrame:
    columns = list(dict.fromkeys(name for part in parts for name in part if name not in ORIGIN_COLUMNS))
    records = pd.concat([_with_columns(part, columns, report) for part in parts], ignore_index=True)
    if kind == "components":
        _check_whole_lists(records, report)
    key = _KEYS[kind]
    if not (is_repeated := records.duplicated(key, keep=False)).any():
        return records
    firsts: dict[tuple[str, ...], Record] = {}
    repeats = []
    for record in records[is_repeated].to_dict("records"):
        identity = tuple(_shown(record[name]) for name in key)
        first, what = firsts.setdefault(identity, record), " ".join(filter(None, identity))
        if first is record:
            continue
        there = f"{first['_file']}, line {first['_line']}"
        if name := next((name for name in columns if _shown(record[name]) != _shown(first[name])), None):
            cause = f"{what} has the {name} {quoted(_shown(record[name]))} here, but {quoted(_shown(first[name]))}"
            report.refuse(f"{cause} in {there}", record["_file"], record["_line"])
        else:
            repeats.append(Problem(f"{what} is also in {there}, and counts once", record["_file"], record["_line"]))
    report.warnings += repeats[: limits.PROBLEMS]
    if len(repeats) > limits.PROBLEMS:
        report.warn(f"{len(repeats) - limits.PROBLEMS:,} more rows of {kind} are repeats, and count once")
    return records.drop_duplicates(key, ignore_index=True)


def check_letter_case(ids: Iterable[tuple[str, str, int]], report: Report) -> None:
    """Refuse ids, each given with its file and line, that differ only in case."""
    firsts: dict[str, tuple[str, str, int]] = {}
    for name, file, line in ids:
        first, first_file, first_line = firsts.setdefault(name.casefold(), (name, file, line))
        if name != first:
            cause = (
                f"{quoted(name)} differs only in letter case from {quoted(first)} in {first_file}, line {first_line}"
            )
            report.refuse(f"{cause}: spell them alike, or tell them apart", file, line)


def _shown(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(value.date()) if isinstance(value, pd.Timestamp) else as_text(value)


def _with_columns(part: pd.DataFrame, columns: list[Hashable], report: Report) -> pd.DataFrame:
    """The part with every column, since universe files need not all have the same attributes."""
    absent = {str(name): pd.Series("", part.index, object) for name in columns if name not in part}
    if absent:
        report.warn(f"other files have {', '.join(absent)}, which is taken as empty here", part["_file"].iloc[0])
    return part.assign(**absent)[[*columns, *ORIGIN_COLUMNS]]


def _check_whole_lists(components: pd.DataFrame, report: Report) -> None:
    """A date gives a whole list, so two files that differ about it must not be added together."""
    if components["_file"].nunique() == 1:
        return
    for (name, day), rows in components.groupby(["list", "date"]):
        (first_file, first), *others = rows.groupby("_file", sort=False)
        for file, other in others:
            if odd := set(first["instrument"]) ^ set(other["instrument"]):
                cause = f"the list {name} of {_shown(day)} is also in {first_file}, and only one of them has {min(odd)}"
                report.refuse(cause, str(file), int(other["_line"].iloc[0]))
