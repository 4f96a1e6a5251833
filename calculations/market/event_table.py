"""A dataset's events, made into objects only as they are asked for, so that a close pays nothing for old ones."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property
from itertools import chain, groupby
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calculations.arrays import DAY, Positions, row_from, row_until
from calculations.market.dataset import EVENT_TYPES
from calculations.market.events import Event

_TURN = {name: place for place, name in enumerate(EVENT_TYPES)}


def by_ex_date(events: Sequence[Event], after: date, until: date) -> Sequence[Event]:
    first, last = (bisect_right(events, day, key=attrgetter("ex_date")) for day in (after, until))
    return events[first:last]


class EventTable:
    """Each answer is in the order in which the events apply."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame = frame.sort_values("ex_date", kind="stable")
        self._days = frame["ex_date"].to_numpy().astype(DAY)
        self._columns = [self._days, *(frame[name].to_numpy() for name in (*Event._fields[1:-2], "_file", "_line"))]
        self._by_day: dict[date, list[Event]] = {}
        self._by_instrument: dict[str, list[Event]] = {}

    def between(self, after: date, until: date) -> list[Event]:
        days = np.unique(self._days[row_until(self._days, after) + 1 : row_until(self._days, until) + 1]).tolist()
        if new := [day for day in days if day not in self._by_day]:
            events = self._events(slice(row_from(self._days, new[0]), row_until(self._days, new[-1]) + 1))
            self._by_day |= {day: list(own) for day, own in groupby(events, attrgetter("ex_date"))}
        return list(chain.from_iterable(map(self._by_day.__getitem__, days)))

    def of_instrument(self, instrument: str) -> list[Event]:
        if instrument not in self._by_instrument:
            self._by_instrument[instrument] = self._events(self._rows_by_instrument.get(instrument, slice(0)))
        return self._by_instrument[instrument]

    def of_types(self, types: Collection[str]) -> list[Event]:
        return self._events(np.flatnonzero(self._frame["type"].isin(types)))

    @cached_property
    def _rows_by_instrument(self) -> dict[Any, Any]:
        return self._frame.groupby("instrument").indices

    def _events(self, rows: slice | Positions) -> list[Event]:
        events = map(Event._make, zip(*(_plain(column[rows]) for column in self._columns), strict=True))
        return sorted(events, key=lambda event: (event.ex_date, _TURN[event.type], event.instrument, event.other))


def _plain(cells: NDArray[Any]) -> list[Any]:
    values = cells.tolist()
    return [None if math.isnan(value) else value for value in values] if cells.dtype.kind == "f" else list(values)
