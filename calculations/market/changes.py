"""From which day on one dataset differs from another, so that only what may be affected is calculated again."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from calculations.arrays import DAY, day_at
from calculations.market.dataset import ORIGIN_COLUMNS, SERIES_KINDS, Dataset, Panel

# For each kind of record that levels depend on: the column that says whom it is about, and the one that dates it.
_RECORDS = {
    "instruments": ("instrument", "from"),
    "withholding": ("country", "from"),
    "events": ("instrument", "ex_date"),
    "components": ("list", "date"),
    "universe": ("instrument", "date"),
    "closures": ("exchange", "date"),
    "adjustments": ("index", "date"),
}
_DESCRIPTIVE = ("name", "isin")
# Schedules look ahead, so a closure can change the days before it.
_LOOK_AHEAD = timedelta(days=70)


def first_changes(old: Dataset, new: Dataset) -> dict[tuple[str, str], date]:
    """By kind and name, the first day that is affected."""
    changes = {
        (kind, name): day for kind in SERIES_KINDS for name, day in _in_panel(getattr(old, kind), getattr(new, kind))
    }
    for kind, (name, dated) in _RECORDS.items():
        odd = _odd_rows(getattr(old, kind), getattr(new, kind))
        for subject, day in zip(odd[name], odd[dated].to_numpy().astype(DAY).tolist(), strict=True):
            day = (day - _LOOK_AHEAD if kind == "closures" else day) if day else date.min
            changes[kind, subject] = min(day, changes.get((kind, subject), day))
    return changes


def first_day(dataset: Dataset) -> date:
    """The first day that this data could affect if it were added."""
    return min(first_changes(Dataset(), dataset).values(), default=date.max)


def _in_panel(old: Panel, new: Panel) -> Iterator[tuple[str, date]]:
    """Values are added and replaced, and never taken away."""
    before = np.full(new.values.shape, np.nan)
    before[np.ix_(new.dates.searchsorted(old.dates), np.array([new.columns[name] for name in old.names], int))] = (
        old.values
    )
    differs = (before != new.values) & ~np.isnan(new.values)
    for column in np.flatnonzero(differs.any(axis=0)).tolist():
        yield new.names[column], day_at(new.dates, differs[:, column].argmax())


def _odd_rows(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    if old is new:
        return new[:0]
    both = pd.concat([frame for frame in (old, new) if not frame.empty] or [new])
    compared = [name for name in both if name not in (*ORIGIN_COLUMNS, *_DESCRIPTIVE)]
    return both[~both.duplicated(compared, keep=False)]
