"""Returns and risk of a series of levels."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from calculations.arrays import Days, Floats, day_at, row_until

_YEAR = 365.25
_MONTHS = {"1 month": 1, "3 months": 3, "6 months": 6, "1 year": 12, "3 years": 36, "5 years": 60, "10 years": 120}


@dataclass(frozen=True)
class Performance:
    """Over the days from the close of `since` to the close of `until`."""

    since: date
    until: date
    total_return: float
    yearly_return: float | None  # not for less than a year, where it would mislead
    volatility: float | None
    max_drawdown: float


def performance(days: Days, levels: Floats) -> Performance:
    since, until = day_at(days, 0), day_at(days, -1)
    years, growth = (until - since).days / _YEAR, float(levels[-1] / levels[0])
    returns = np.diff(np.log(levels))
    # By the series' own number of days a year, which is well below 252 for a joint calendar.
    volatility = float(returns.std(ddof=1)) * math.sqrt(len(returns) / years) if len(returns) > 1 else None
    drawdown = float((levels / np.maximum.accumulate(levels)).min()) - 1
    yearly = growth ** (1 / years) - 1 if (until - since).days >= 365 else None
    return Performance(since, until, growth - 1, yearly, volatility, drawdown)


def by_period(days: Days, levels: Floats) -> dict[str, Performance]:
    """The usual periods up to the last day, as far as the series reaches back."""
    last = day_at(days, -1)
    starts = {name: (pd.Timestamp(last) - pd.DateOffset(months=months)).date() for name, months in _MONTHS.items()}
    starts = {"Year to date": date(last.year - 1, 12, 31), **starts, "Since the start": day_at(days, 0)}
    rows = {name: row_until(days, start) for name, start in starts.items()}
    return {name: performance(days[row:], levels[row:]) for name, row in rows.items() if 0 <= row < len(days) - 1}


def by_year(days: Days, levels: Floats) -> dict[int, Performance]:
    years = {}
    for year in range(day_at(days, 0).year, day_at(days, -1).year + 1):
        first, last = max(row_until(days, date(year - 1, 12, 31)), 0), row_until(days, date(year, 12, 31))
        if first < last:
            years[year] = performance(days[first : last + 1], levels[first : last + 1])
    return years
