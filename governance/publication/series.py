"""An index's published levels, as arrays."""

from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from django.db.models import F, QuerySet, TextField
from django.db.models.functions import Cast

from calculations.arrays import DAY, Days, Floats
from governance.catalogue.models import Index
from governance.publication.models import Level


class Series(NamedTuple):
    days: Days
    levels: Floats


def published_series(index: Index, since: date = date.min) -> Series:
    return series_of(index.levels.filter(day__gte=since), "published")


def series_of(levels: QuerySet[Level], figure: Literal["published", "unrounded"]) -> Series:
    """Of their latest revisions, read without a subquery and with days as text, which NumPy takes far faster."""
    rows = levels.order_by("day", "revision").values_list(Cast("day", TextField()), "published", F(figure))
    latest = {day: value if published else None for day, published, value in rows}
    standing = {day: value for day, value in latest.items() if value is not None}
    return Series(np.array(list(standing), DAY), np.array(list(standing.values()), float))
