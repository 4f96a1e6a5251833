"""Snapshots of the names from which an index selects, with their attributes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from calculations.arrays import DAY, Floats, day_at, row_from, row_until
from calculations.problems import Stop, suggestion

_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


def _number(text: str) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


class Universe:
    def __init__(self, frame: pd.DataFrame) -> None:
        frame = frame.sort_values("date", kind="stable")
        self._dates = frame["date"].to_numpy().astype(DAY)
        self.cells = {str(name): frame[name].tolist() for name in frame.columns if name != "date"}
        self.attributes = [name for name in self.cells if name != "instrument" and not name.startswith("_")]

    def instruments(self, first: date, last: date) -> set[str]:
        return set(self.cells["instrument"][row_from(self._dates, first) : row_until(self._dates, last) + 1])

    def snapshot(self, day: date, max_age_days: int, members: Iterable[str] = ()) -> "Snapshot":
        """The snapshot for a review on `day`. A member that it lacks can still be looked up, in its last row."""
        last = row_until(self._dates, day)
        if last < 0 or (day - day_at(self._dates, last)).days > max_age_days:
            latest = f" The last one is dated {day_at(self._dates, last)}." if last >= 0 else ""
            raise Stop(day, f"The review of {day} has no universe snapshot.{latest}")
        first = int(self._dates.searchsorted(self._dates[last]))
        instruments = self.cells["instrument"]
        rows = dict(zip(instruments[first : last + 1], range(first, last + 1), strict=True))
        names = sorted(rows)
        absent = set(members) - rows.keys()
        for row in range(first - 1, -1, -1):
            if not absent:
                break
            if instruments[row] in absent:
                absent.remove(instruments[row])
                rows[instruments[row]] = row
        return Snapshot(self, day, names, rows)


@dataclass(frozen=True)
class Snapshot:
    """A look-up takes many names, and gives an attribute's value for each."""

    universe: Universe
    day: date
    names: list[str]
    rows: dict[str, int]

    def texts(self, names: Sequence[str], attribute: str) -> list[str]:
        if names and attribute not in self.universe.cells:
            hint = suggestion(attribute, self.universe.attributes)
            raise Stop(self.day, f"The universe has no column {attribute}.{hint}")
        cells = self.universe.cells.get(attribute, [])
        return ["" if row is None else cells[row] for row in map(self.rows.get, names)]

    def numbers(self, names: Sequence[str], attribute: str, *, required: bool = True) -> Floats:
        """An empty cell is NaN, unless a value is required."""
        texts = self.texts(names, attribute)
        values = np.fromiter(map(_number, texts), float, len(texts))
        for place in np.flatnonzero(~np.isfinite(values)).tolist():
            if texts[place]:
                raise self.refusal(names[place], f"has {texts[place]!r} as its {attribute}, which is not a number.")
            if required:
                raise self.refusal(names[place], f"has no {attribute}, which the review of {self.day} needs.")
        return values

    def flags(self, names: Sequence[str], attribute: str) -> list[bool | None]:
        texts = self.texts(names, attribute)
        flags = {text: _FLAGS.get(text.lower()) for text in dict.fromkeys(texts)}
        for text in (text for text, flag in flags.items() if text and flag is None):
            raise self.refusal(
                names[texts.index(text)], f"has {text!r} as its {attribute}, which is neither yes nor no."
            )
        return list(map(flags.__getitem__, texts))

    def ranked(self, names: Iterable[str], attribute: str, lowest_first: bool = False) -> list[str]:
        """Ties go to the lower instrument id."""
        by_id = sorted(names)
        values = self.numbers(by_id, attribute)
        return [by_id[place] for place in np.argsort(values if lowest_first else -values, kind="stable").tolist()]

    def refusal(self, name: str, cause: str) -> Stop:
        if name not in self.rows:
            return Stop(self.day, f"{name} is not in the universe, so it {cause}")
        cells, row = self.universe.cells, self.rows[name]
        return Stop(self.day, f"{name} {cause}", cells["_file"][row], cells["_line"][row])
