"""The cells of a text file or a sheet, before anything is known of their meaning."""

import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from calculations.market.reading import limits
from calculations.market.reading.report import refusal

# A float is a spreadsheet's number, which no decimal mark can make ambiguous.
Cell = str | float
Codes = NDArray[np.int32]
Lines = NDArray[np.int64]

NO_TEXT = {"", ".", "..", "-", "--", "–", "—", "n/a", "n.a.", "null"}
# These mean no value only among numbers: NA is Namibia, and NAN a ticker.
NO_VALUE = NO_TEXT | {"na", "nd", "nan", "none", "#n/a", "#n/a n/a"}

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ODD_SPACES = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), ord(" "))
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_PLAIN_FORMS = _FULL_WIDTH | _ODD_SPACES | _INVISIBLE


def tidy(text: str) -> str:
    """Text without the differences that nobody sees or means."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN_FORMS)).strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that aren't empty. A cell that a column repeats is stored, and later parsed, only once."""

    file: str
    separator: str  # empty for a sheet
    cells: list[Cell]
    codes: Codes  # positions in `cells`, by row and column; 0 is the empty cell
    lines: Lines
    widths: NDArray[np.int64]  # how many cells each row had in the file

    def row(self, row: int) -> list[str]:
        return [as_text(self.cells[code]) for code in self.codes[row].tolist()]


def make_grid(file: str, separator: str, rows: Iterable[tuple[int, Sequence[Cell]]]) -> Grid:
    """The grid of these rows, each of which comes with its line number."""
    seen: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    flat, row_lines, row_widths, widest = array("i"), array("q"), array("q"), 1
    for line, row in rows:
        widest = max(widest, len(row))
        check_shape(file, len(row_lines) + 1, widest, line)
        flat.extend(map(seen.__getitem__, row))
        row_lines.append(line)
        row_widths.append(len(row))

    lines, widths = np.array(row_lines, np.int64), np.array(row_widths, np.int64)
    codes = np.zeros((len(lines), widest), np.int32)
    codes[np.arange(widest) < widths[:, None]] = flat
    return tidied_grid(file, separator, seen, codes, lines, widths)


def tidied_grid(
    file: str, separator: str, distinct: Iterable[Cell], codes: Codes, lines: Lines, widths: NDArray[np.int64]
) -> Grid:
    cells = [tidy(cell) if isinstance(cell, str) else cell for cell in distinct]
    codes[(np.array(cells, object) == "")[codes]] = 0
    filled = codes.any(axis=1)
    return Grid(file, separator, cells, codes[filled], lines[filled], widths[filled])


def check_shape(file: str, rows: int, columns: int, line: int | None = None) -> None:
    if columns > limits.COLUMNS:
        raise refusal(f"there are {columns:,} columns, and the limit is {limits.COLUMNS:,}", file, line)
    if rows * columns > limits.CELLS:
        raise refusal(f"there are more than the limit of {limits.CELLS:,} cells: split the file", file, line)
