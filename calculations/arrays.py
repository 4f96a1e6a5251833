"""The kinds of array that the engine passes around, and look-ups in arrays of days."""

from datetime import date, timedelta
from typing import cast

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]

DAY = np.dtype("datetime64[D]")
NO_DAY = np.datetime64("NaT", "D")
ONE_DAY = timedelta(days=1)
# A date in any other year is taken for a slip of the keyboard.
YEARS = range(1900, 2200)
_EPOCH = date(1970, 1, 1).toordinal()


def as_days(*days: date) -> Days:
    # By their ordinals, since NumPy takes thirty times as long over a date.
    return (np.fromiter(map(date.toordinal, days), np.int64, len(days)) - _EPOCH).view(DAY)


def day_at(days: Days, row: int | np.intp) -> date:
    return cast(date, days.item(row))


def row_from(days: Days, day: date) -> int:
    """The first row on or after `day`, which is `len(days)` if there is none."""
    return int(days.searchsorted(np.datetime64(day)))


def row_until(days: Days, day: date) -> int:
    """The last row on or before `day`, which is -1 if there is none."""
    return int(days.searchsorted(np.datetime64(day), side="right")) - 1


def row_of(days: Days, day: date) -> int | None:
    row = row_until(days, day)
    return row if row >= 0 and day_at(days, row) == day else None
