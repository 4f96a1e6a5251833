"""What was understood of each table, for a person to check."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS
from calculations.market.reading.series import Observations


@dataclass(frozen=True)
class TableSummary:
    file: str
    kind: str
    count: int  # of values or rows
    columns: list[str]
    names: list[str]
    first_day: str = ""
    last_day: str = ""


def of_series(read: Observations, kind: str) -> TableSummary:
    known = ~np.isnan(read.values)
    days = read.days[known.any(axis=1)]
    names = list(dict.fromkeys(filter(None, read.names)))
    return TableSummary(
        read.file, kind, int(np.count_nonzero(known)), read.headings, names, str(days.min()), str(days.max())
    )


def of_records(records: pd.DataFrame, kind: str) -> TableSummary:
    columns = [str(name) for name in records if name not in ORIGIN_COLUMNS]
    subject = next(name for name in ("list", "instrument", "country", "exchange") if name in RECORD_COLUMNS[kind])
    days = [records[name] for name in ("ex_date", "date") if name in RECORD_COLUMNS[kind]]
    span = [str(days[0].min().date()), str(days[0].max().date())] if days else []
    return TableSummary(records["_file"].iloc[0], kind, len(records), columns, list(records[subject].unique()), *span)
