"""Reads a universe's attributes as text in one spelling, since only an index's rules know what they mean."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calculations.market.reading.grid import NO_TEXT, NO_VALUE, Cell, as_text
from calculations.market.reading.numbers import PLAIN, Unit, decimal_mark, looks_like_number, spell
from calculations.market.reading.report import quoted
from calculations.market.reading.table import Table

# Most attributes need no respelling, and one look at a whole column shows it.
_BARE_NUMBERS = re.compile(r"(?:-?\d++(?:\.\d++)?\0)*+", re.ASCII)


def read_attributes(table: Table, columns: Sequence[int], mark: str | None) -> dict[str, NDArray[Any]]:
    mark = mark or decimal_mark(table, columns)
    attributes = {}
    for column in columns:
        name = table.keys[column]
        if not name:
            raise table.refusal(f"{quoted(table.headings[column])} can't name an attribute")
        table.require_unique(column)
        cells = table.distinct([column])
        if mark == "." and table.separator and _BARE_NUMBERS.fullmatch("\0".join(map(str, [*cells, ""]))):
            attributes[name] = table.as_they_stand(column)
            continue
        is_numeric = any(map(looks_like_number, cells))
        is_percent = name.endswith(("_pct", "_percent")) or "%" in table.headings[column]
        blanks = NO_VALUE if is_numeric else NO_TEXT | {"#n/a"}
        values, positions = table.convert(column, partial(_canonical, mark, blanks, is_percent), "")
        attributes[name] = np.array(values, object)[positions]
    return attributes


def _canonical(mark: str, blanks: set[str], is_percent: bool, cell: Cell) -> str:
    if isinstance(cell, float):
        return as_text(cell)
    if mark == "." and PLAIN.fullmatch(cell):
        return cell
    if cell.lower() in blanks:
        return ""
    if number := spell(cell, mark, Unit.PERCENT if is_percent and cell.endswith("%") else Unit.NONE):
        return number
    if spell(cell, ".") or spell(cell, ","):
        raise ValueError(f"{quoted(cell)} is not a number in a file whose decimal mark is {mark!r}")
    return cell
