"""Joins the observations of one kind, from all files, into a panel."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from calculations.arrays import DAY, Days, Positions
from calculations.market.dataset import Panel
from calculations.market.reading import limits
from calculations.market.reading.grid import as_text
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.series import Observations


def join_series(parts: Sequence[Observations], report: Report) -> Panel:
    names = sorted({name for part in parts for name in part.names})
    dates = np.unique(np.concatenate([pd.unique(part.days.ravel().view(np.int64)) for part in parts])).view(DAY)
    if len(dates) * len(names) > limits.CELLS:
        raise refusal(f"{len(names):,} series on {len(dates):,} days are more than the limit of {limits.CELLS:,} cells")

    if len(parts) == 1 and parts[0].series.shape == (1, len(names)) and len(parts[0].days) == len(dates):
        panel = _in_order(parts[0], dates, names)
    else:
        panel = _merged(parts, dates, names, report)
    known = ~np.isnan(panel.values)
    rows, columns = known.any(axis=1), known.any(axis=0)
    if rows.all() and columns.all():
        return panel
    kept = tuple(names[column] for column in np.flatnonzero(columns))
    return Panel(dates[rows], kept, np.ascontiguousarray(panel.values[np.ix_(rows, columns)]))


def _in_order(wide: Observations, dates: Days, names: list[str]) -> Panel:
    """A table that has each date and each name once needs only sorting."""
    columns = np.argsort(np.array(wide.names, object)[wide.series[0]])
    values = np.ascontiguousarray(wide.values.T.take(columns, axis=0).T)
    days = wide.days[:, 0]
    return Panel(dates, tuple(names), values if (days == dates).all() else values[np.argsort(days)])


def _merged(parts: Sequence[Observations], dates: Days, names: list[str], report: Report) -> Panel:
    panel = Panel(dates, tuple(names), np.full((len(dates), len(names)), np.nan))
    given = 0
    for part in parts:
        known = ~np.isnan(part.values)
        panel.values.ravel()[_cells(part, panel)[known]] = part.values[known]
        given += int(np.count_nonzero(known))
    if np.count_nonzero(~np.isnan(panel.values)) < given:
        _check_repeats(parts, panel, report)
    return panel


def _cells(part: Observations, panel: Panel) -> Positions:
    """Where each value belongs in the flattened panel."""
    columns = np.array([panel.columns[name] for name in part.names], np.intp)
    return np.searchsorted(panel.dates, part.days) * len(panel.names) + columns[part.series]


def _check_repeats(parts: Sequence[Observations], panel: Panel, report: Report) -> None:
    given = pd.concat([_listed(part, at, panel) for at, part in enumerate(parts)], ignore_index=True)
    given = given[given["cell"].duplicated(keep=False)]
    first = given.groupby("cell").transform("first")
    again = given["cell"].duplicated()
    differs = given["value"] != first["value"]

    def describe(cell: int) -> str:
        row, column = divmod(cell, len(panel.names))
        return f"{panel.names[column]} on {panel.dates[row]}"

    pairs = zip(given[differs].itertuples(index=False), first[differs].itertuples(index=False), strict=True)
    for (cell, value, part, line), (first_value, first_part, first_line) in pairs:
        there = f"{as_text(first_value)} in {parts[first_part].file}, line {first_line}"
        report.refuse(f"{describe(cell)} is {as_text(value)} here, but {there}", parts[part].file, line)
    cell, _, part, line = next(given[again].itertuples(index=False))
    cause = f"{describe(cell)} is given again, and counts once (repeated values: {again.sum():,})"
    report.warn(cause, parts[part].file, line)


def _listed(part: Observations, number: int, panel: Panel) -> pd.DataFrame:
    known = ~np.isnan(part.values)
    lines = np.broadcast_to(part.lines, known.shape)[known]
    return pd.DataFrame(
        {"cell": _cells(part, panel)[known], "value": part.values[known], "part": number, "line": lines}
    )
