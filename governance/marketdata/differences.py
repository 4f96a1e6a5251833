"""What incoming data would do to the stored data."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calculations.arrays import Days, Floats
from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel
from calculations.market.layers import REPLACED_BY, Layer, has_key_in, overlaid
from calculations.market.reading.grid import as_text

SHOWN = 50
# An index's own limit may differ, and is applied when it closes.
SUSPECT_MOVE = 0.4


class Difference(NamedTuple):
    kind: str
    new: int
    same: int
    changed: int
    # The first of the changes: what, old and new, in words.
    changes: list[tuple[str, str, str]]


class Move(NamedTuple):
    series: str
    day: str
    before: float
    after: float
    move: float
    events: str


def differences(stored: Dataset, incoming: Dataset) -> Iterator[Difference]:
    for kind in SERIES_KINDS:
        if getattr(incoming, kind).names:
            yield _of_series(kind, getattr(stored, kind), getattr(incoming, kind))
    for kind in RECORD_COLUMNS:
        if not getattr(incoming, kind).empty:
            yield _of_records(kind, getattr(stored, kind), getattr(incoming, kind))


def cell_text(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(value.date()) if isinstance(value, pd.Timestamp) else as_text(value)


def _of_series(kind: str, stored: Panel, incoming: Panel) -> Difference:
    old, new = stored.on(incoming.dates, incoming.names), incoming.values
    both = ~np.isnan(old) & ~np.isnan(new)
    rows, columns = np.nonzero(both & (old != new))
    before, after = old[rows, columns], new[rows, columns]
    largest = np.argsort(-abs(after - before) / (abs(after) + abs(before)), kind="stable")[:SHOWN]
    changes = [
        (
            f"{incoming.names[columns[at]]} {incoming.dates[rows[at]]}",
            as_text(float(before[at])),
            as_text(float(after[at])),
        )
        for at in largest
    ]
    return Difference(kind, int((~np.isnan(new) & ~both).sum()), int(both.sum()) - len(rows), len(rows), changes)


def _of_records(kind: str, stored: pd.DataFrame, incoming: pd.DataFrame) -> Difference:
    meets = has_key_in(kind, incoming, stored)
    # A list is replaced whole, so its rows can also come and go.
    keys = [*REPLACED_BY[kind], "instrument"] if kind == "components" else REPLACED_BY[kind]
    terms = [str(name) for name in incoming if name not in (*keys, *ORIGIN_COLUMNS)]

    def by_key(records: pd.DataFrame) -> dict[tuple[str, ...], list[str]]:
        def cells(row: Mapping[Hashable, Any], names: list[str]) -> list[str]:
            return [cell_text(row.get(name)) for name in names]

        return {tuple(cells(row, keys)): cells(row, terms) for row in records.to_dict("records")}

    def in_words(these: list[str] | None, others: list[str] | None) -> str:
        if these is None or others is None:
            return "not in the list" if these is None else "in the list"
        pairs = zip(terms, these, others, strict=True)
        return ", ".join(f"{name} {this or 'empty'}" for name, this, other in pairs if this != other)

    old, new = by_key(stored[has_key_in(kind, stored, incoming)]), by_key(incoming[meets])
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    changes = [
        (" ".join(filter(None, key)), in_words(old.get(key), new.get(key)), in_words(new.get(key), old.get(key)))
        for key in changed[:SHOWN]
    ]
    same = sum(old.get(key) == cells for key, cells in new.items())
    return Difference(kind, int((~meets).sum()), same, len(changed), changes)


def suspect_moves(stored: Dataset, incoming: Dataset) -> Iterator[Move]:
    """Large moves to or from a value that is new or changed, with splits and stock dividends allowed for."""
    events = overlaid([Layer(Dataset(events=data.events)) for data in (stored, incoming)]).events
    rows_of = events.groupby("instrument").indices
    for kind in ("prices", "fx"):
        for name in getattr(incoming, kind).names:
            days, values, is_fresh = _merged(getattr(stored, kind).series(name), getattr(incoming, kind).series(name))
            is_large = abs(values[1:] / values[:-1] - 1) > SUSPECT_MOVE
            for at in np.flatnonzero(is_large & (is_fresh[1:] | is_fresh[:-1])):
                own = events.iloc[rows_of.get(name, [])]
                own = own[(own["ex_date"] > days[at]) & (own["ex_date"] <= days[at + 1])]
                ratios, types = own["ratio"].to_numpy(), own["type"].to_numpy()
                shares = ratios[types == "split"].prod() * (1 + ratios[types == "stock_dividend"]).prod()
                before, after = float(values[at]), float(values[at + 1])
                if abs(move := float(after * shares / before - 1)) > SUSPECT_MOVE:
                    yield Move(name, str(days[at + 1]), before, after, move, ", ".join(types).replace("_", " "))


def _merged(old: tuple[Days, Floats], new: tuple[Days, Floats]) -> tuple[Days, Floats, Any]:
    # Of what lies before the new values, only the last can be part of a fresh move.
    since = max(int(old[0].searchsorted(new[0][0])) - 1, 0) if len(new[0]) else len(old[0])
    old = old[0][since:], old[1][since:]
    days = np.union1d(old[0], new[0])
    before = np.full(len(days), np.nan)
    before[days.searchsorted(old[0])] = old[1]
    after = before.copy()
    after[days.searchsorted(new[0])] = new[1]
    return days, after, after != before
