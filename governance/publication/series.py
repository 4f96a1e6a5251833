"""An index's published levels, as arrays."""

from datetime import date
from typing import NamedTuple

import numpy as np

from calculations.arrays import DAY, Days, Floats
from governance.catalogue.models import Index


class Series(NamedTuple):
    days: Days
    levels: Floats


def published_series(index: Index, since: date = date.min) -> Series:
    rows = list(index.levels.filter(day__gte=since).latest_revisions().values_list("day", "published"))
    return Series(np.array([day for day, _ in rows], DAY), np.array([level for _, level in rows], float))
