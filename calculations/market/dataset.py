"""Market data in memory, as the reader gives it and the engine takes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calculations.arrays import DAY, Days, Floats

SERIES_KINDS = ("prices", "fx", "rates")

_DATE, _TEXT, _NUMBER = "datetime64[s]", "object", "float64"
# An empty cell is NaT, "" or NaN. `universe` has a further text column for each attribute.
RECORD_COLUMNS = {
    "instruments": {
        "instrument": _TEXT,
        "name": _TEXT,
        "currency": _TEXT,
        "exchange": _TEXT,
        "country": _TEXT,
        "isin": _TEXT,
        "from": _DATE,
    },
    "withholding": {"country": _TEXT, "rate": _NUMBER, "from": _DATE},
    "events": {
        "ex_date": _DATE,
        "instrument": _TEXT,
        "type": _TEXT,
        "amount": _NUMBER,
        "currency": _TEXT,
        "ratio": _NUMBER,
        "other": _TEXT,
    },
    "components": {"list": _TEXT, "date": _DATE, "instrument": _TEXT, "weight": _NUMBER},
    "universe": {"date": _DATE, "instrument": _TEXT},
    "closures": {"exchange": _TEXT, "date": _DATE},
    "fund_sizes": {"date": _DATE, "instrument": _TEXT, "amount": _NUMBER, "currency": _TEXT},
    "adjustments": {
        "index": _TEXT,
        "date": _DATE,
        "instrument": _TEXT,
        "action": _TEXT,
        "price": _NUMBER,
        "other": _TEXT,
        "treatment": _TEXT,
    },
}
# Every record remembers where it was read, so that the engine's messages can name the place.
ORIGIN_COLUMNS = {"_file": _TEXT, "_line": "int64"}

# In the order in which the events of one ex-date are applied.
EVENT_TYPES = (
    "split",
    "stock_dividend",
    "dividend",
    "special_dividend",
    "rights_issue",
    "buyback",
    "spin_off",
    "other_stock_dividend",
    "merger",
    "delisting",
    "nationalisation",
    "insolvency",
    "side_pocket_payout",
    "side_pocket_closed",
)
# Its pattern, and that in words.
INDEX_CODE = "[A-Z0-9][A-Z0-9_-]{0,39}", "an index code of up to 40 capitals, digits, hyphens and underscores"
ADJUSTMENT_ACTIONS = ("remove", "replace", "reprice", "treat_event")
EVENT_TREATMENTS = ("ignore", "dividend", "special_dividend")


def fx_series(pair: str, tenor: str = "spot") -> str:
    """The name under which a pair's fixings stand in the FX panel."""
    return pair if tenor == "spot" else f"{pair} {tenor}"


def no_records(kind: str) -> pd.DataFrame:
    return records_of(kind, (), "")


def records_of(kind: str, rows: Iterable[Mapping[str, object]], origin: str) -> pd.DataFrame:
    """Records that come from a form, not a file. A column that a row leaves out is empty."""
    rows = [{"_file": origin, "_line": 0, **row} for row in rows]
    columns = RECORD_COLUMNS[kind] | ORIGIN_COLUMNS
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name, "" if dtype == _TEXT else None) for row in rows], dtype=dtype)
            for name, dtype in columns.items()
        }
    )


@dataclass(frozen=True, eq=False)
class Panel:
    """Daily series side by side: a row per date, ascending, and a column per name. NaN is no value."""

    dates: Days = field(default_factory=lambda: np.empty(0, DAY))
    names: tuple[str, ...] = ()
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def last_rows(self) -> NDArray[np.int32]:
        """For each cell, the last row up to it that has a value, or -1."""
        rows = np.where(np.isnan(self.values), np.int32(-1), np.arange(len(self.dates), dtype=np.int32)[:, None])
        for before, row in pairwise(rows):  # several times as fast as accumulating down the columns
            np.maximum(before, row, out=row)
        return rows

    def series(self, name: str) -> tuple[Days, Floats]:
        """The dates on which `name` has a value, and those values."""
        if name not in self.columns:
            return np.empty(0, DAY), np.empty(0)
        values = self.values[:, self.columns[name]]
        known = ~np.isnan(values)
        return self.dates[known], values[known]

    def long(self, name: str, value: str) -> pd.DataFrame:
        """A row for each value, under the headings `date` and these two."""
        rows, columns = np.nonzero(~np.isnan(self.values))
        names = np.array(self.names, object)[columns]
        return pd.DataFrame({"date": self.dates[rows], name: names, value: self.values[rows, columns]})

    def on(self, dates: Days, names: Sequence[str]) -> Floats:
        """The values for exactly these dates and names, with NaN where there is none."""
        values = np.full((len(dates), len(names)), np.nan)
        columns = np.array([self.columns.get(name, -1) for name in names], np.intp)
        has_row, has_column = np.isin(dates, self.dates), columns >= 0
        found = np.ix_(self.dates.searchsorted(dates[has_row]), columns[has_column])
        values[np.ix_(has_row, has_column)] = self.values[found]
        return values


@dataclass(frozen=True, eq=False)
class Dataset:
    """Everything that a data folder or an upload holds, validated and without repeats."""

    prices: Panel = field(default_factory=Panel)
    fx: Panel = field(default_factory=Panel)
    rates: Panel = field(default_factory=Panel)
    instruments: pd.DataFrame = field(default_factory=partial(no_records, "instruments"))
    withholding: pd.DataFrame = field(default_factory=partial(no_records, "withholding"))
    events: pd.DataFrame = field(default_factory=partial(no_records, "events"))
    components: pd.DataFrame = field(default_factory=partial(no_records, "components"))
    universe: pd.DataFrame = field(default_factory=partial(no_records, "universe"))
    closures: pd.DataFrame = field(default_factory=partial(no_records, "closures"))
    fund_sizes: pd.DataFrame = field(default_factory=partial(no_records, "fund_sizes"))
    adjustments: pd.DataFrame = field(default_factory=partial(no_records, "adjustments"))
