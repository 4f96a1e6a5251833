"""Snapshots of the names from which an index selects, with their attributes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from calculations.arrays import DAY, day_at, row_from, row_until
from calculations.problems import Stop, suggestion

_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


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
        rows = {instruments[row]: row for row in range(first, last + 1)}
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
    universe: Universe
    day: date
    names: list[str]
    rows: dict[str, int]

    def text(self, name: str, attribute: str) -> str:
        if attribute not in self.universe.cells:
            hint = suggestion(attribute, self.universe.attributes)
            raise Stop(self.day, f"The universe has no column {attribute}.{hint}")
        cell = self.universe.cells[attribute][self.rows[name]] if name in self.rows else ""
        return cell if isinstance(cell, str) else ""

    def number(self, name: str, attribute: str) -> float | None:
        if not (cell := self.text(name, attribute)):
            return None
        try:
            value = float(cell)
        except ValueError:
            value = np.nan
        if not math.isfinite(value):
            raise self.refusal(name, f"has {cell!r} as its {attribute}, which is not a number.")
        return value

    def required_number(self, name: str, attribute: str) -> float:
        if (value := self.number(name, attribute)) is None:
            raise self.refusal(name, f"has no {attribute}, which the review of {self.day} needs.")
        return value

    def flag(self, name: str, attribute: str) -> bool | None:
        if (cell := self.text(name, attribute)) and cell.lower() not in _FLAGS:
            raise self.refusal(name, f"has {cell!r} as its {attribute}, which is neither yes nor no.")
        return _FLAGS.get(cell.lower())

    def ranked(self, names: Iterable[str], attribute: str, lowest_first: bool = False) -> list[str]:
        """Ties go to the lower instrument id."""
        sign = 1 if lowest_first else -1
        return sorted(names, key=lambda name: (sign * self.required_number(name, attribute), name))

    def refusal(self, name: str, cause: str) -> Stop:
        if name not in self.rows:
            return Stop(self.day, f"{name} is not in the universe, so it {cause}")
        cells, row = self.universe.cells, self.rows[name]
        return Stop(self.day, f"{name} {cause}", cells["_file"][row], cells["_line"][row])
