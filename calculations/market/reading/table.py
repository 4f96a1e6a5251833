"""A file's rows under their headings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from calculations.arrays import Floats, Positions
from calculations.market.reading.grid import Cell, Codes, Lines, as_text
from calculations.market.reading.headings import key
from calculations.market.reading.report import Report, quoted, refusal
from calculations.problems import InputError

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    separator: str
    report: Report
    header_line: int
    headings: list[str]
    lines: Lines  # by row and column, since a table that lies on its side has a line per column
    cells: list[Cell]
    codes: dict[int, Codes]  # for each column, its positions in `cells`
    parsed: dict[int, Floats] = field(default_factory=dict)  # the columns that the fast path gave as numbers instead
    tickers: list[str] = field(default_factory=list)  # from a second row of headings
    titles: list[str] = field(default_factory=list)  # whatever stands above the headings

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def keys(self) -> list[str]:
        return [key(heading) for heading in self.headings]

    def find(self, choices: Iterable[str]) -> int | None:
        """The column under the first of these headings that the table has."""
        column = next((self.keys.index(choice) for choice in choices if choice in self.keys), None)
        if column is not None:
            self.require_unique(column)
        return column

    def require_unique(self, column: int) -> None:
        if self.keys.count(self.keys[column]) > 1:
            raise self.refusal(f"more than one column is headed {quoted(self.headings[column])}")

    def refusal(self, cause: str) -> InputError:
        """A fault in the header."""
        return refusal(cause, self.file, self.header_line)

    def used_codes(self, columns: Sequence[int]) -> Positions:
        used = np.zeros(len(self.cells), bool)
        for column in columns:
            used[self.codes.get(column, 0)] = True
        return np.flatnonzero(used[1:]) + 1

    def distinct(self, columns: Sequence[int]) -> list[Cell]:
        """The different cells in these columns, other than the empty one."""
        return list(self._cells[self.used_codes(columns)].tolist())

    def as_they_stand(self, column: int, dtype: DTypeLike = object) -> NDArray[Any]:
        positions, codes = pd.factorize(self.codes[column])
        return self._cells[codes].astype(dtype)[positions]

    @cached_property
    def _cells(self) -> NDArray[Any]:
        return np.array(self.cells, object)

    def convert(self, column: int, parse: Callable[[Cell], T], instead: T) -> tuple[list[T], Positions]:
        """The column's distinct cells parsed, and each row's position among them.

        `parse` refuses a cell with a ValueError, which is reported for every row that has that cell.
        """
        positions, codes = pd.factorize(self.codes[column])
        values, causes = [], {}
        for code in codes.tolist():
            try:
                values.append(parse(self.cells[code]))
            except ValueError as error:
                values.append(instead)
                causes[code] = str(error)
        if causes:
            self.refuse(column, causes)
        return values, positions

    def texts(self, column: int, parse: Callable[[str], str]) -> NDArray[Any]:
        values, positions = self.convert(column, lambda cell: parse(as_text(cell)), "")
        return np.array(values, object)[positions]

    def refuse(self, column: int, causes: Mapping[int, str]) -> None:
        """Report each row of the column whose code has a cause."""
        codes = self.codes[column]
        for row in np.flatnonzero(np.isin(codes, list(causes))):
            self.report.refuse(f"{self.label(column)}: {causes[codes[row]]}", self.file, int(self.lines[row, column]))

    def label(self, column: int) -> str:
        return f"column {self.headings[column] or column + 1}"

    def line_of(self, cell: Cell, columns: Sequence[int]) -> int:
        """The first line on which this cell stands in these columns."""
        codes = [code for code, other in enumerate(self.cells) if other == cell]
        return min(int(line) for at in columns for line in self.lines[np.isin(self.codes[at], codes), at][:1])
