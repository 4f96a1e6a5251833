"""Reads numbers in any usual spelling. The decimal mark is settled for a whole file, never cell by cell."""

import math
import re
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from calculations.arrays import Floats
from calculations.market.reading.grid import NO_VALUE, Cell
from calculations.market.reading.report import quoted, refusal
from calculations.market.reading.table import Table

PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# Thousands are set off by one mark throughout, or in lakhs.
_GROUPED = re.compile(r"[+-]?[1-9](\d{0,2}([, '’])\d{3}(\2\d{3})*|\d?(,\d\d)+,\d{3})(\.\d+)?", re.ASCII)
_GROUPING = str.maketrans("", "", ", '’")
_SWAP_MARKS = str.maketrans(".,", ",.")
_OTHER_MARK = {".": ",", ",": "."}


class Unit(StrEnum):
    """What a number measures, and so which signs may stand beside it."""

    NONE = " "
    MONEY = " $€£¥"
    PERCENT = " %"


def spell(text: str, mark: str, unit: Unit = Unit.NONE) -> str | None:
    """The number with a decimal point and no grouping, if the text is one under this decimal mark."""
    text = text.strip(unit).replace("−", "-")
    if mark == ",":
        text = text.translate(_SWAP_MARKS)
    if PLAIN.fullmatch(text):
        return text
    # No percentage runs into thousands, so 26.375 is never in doubt.
    return text.translate(_GROUPING) if unit is not Unit.PERCENT and _GROUPED.fullmatch(text) else None


def looks_like_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(spell(cell.rstrip("%"), mark, Unit.MONEY) for mark in ".,")


def read_numbers(table: Table, columns: Sequence[int], mark: str | None, unit: Unit = Unit.NONE) -> Floats:
    """These columns side by side, with NaN for no value."""
    mark = mark or decimal_mark(table, columns, unit)
    by_code, causes = np.full(len(table.cells), np.nan), {}
    for code in table.used_codes(columns).tolist():
        try:
            by_code[code] = _parse(table.cells[code], mark, unit)
        except ValueError as error:
            causes[code] = str(error)
    for column in columns:
        if causes and column in table.codes:
            table.refuse(column, causes)
    return np.array([table.parsed[at] if at in table.parsed else by_code[table.codes[at]] for at in columns]).T


def _parse(cell: Cell, mark: str, unit: Unit) -> float:
    if isinstance(cell, str) and cell.lower() in NO_VALUE:
        return math.nan
    spelt = cell if isinstance(cell, float) else spell(cell, mark, unit)
    if spelt is not None and math.isfinite(number := float(spelt)):
        return number
    if isinstance(cell, str) and not spelt and spell(cell, _OTHER_MARK[mark], unit):
        raise ValueError(f"{quoted(cell)} is not a number in a file whose decimal mark is {mark!r}")
    raise ValueError(f"{quoted(cell)} is not a number")


def decimal_mark(table: Table, columns: Sequence[int], unit: Unit = Unit.NONE) -> str:
    texts = [cell for cell in table.distinct(columns) if isinstance(cell, str)]
    if table.separator == "," and not any(looks_like_number(text) for text in texts if "," in text):
        return "."
    proofs: dict[str, list[str]] = {".": [], ",": []}
    doubtful = []
    for text in texts:
        with_point, with_comma = spell(text, ".", unit), spell(text, ",", unit)
        if with_point and with_comma and with_point != with_comma:
            doubtful.append(text)
        elif bool(with_point) != bool(with_comma):
            proofs["." if with_point else ","].append(text)

    mark = max(proofs, key=lambda mark: len(proofs[mark]))
    # 1,234 is taken for thousands only where some other number shows beyond doubt that the file groups them so.
    grouping = _OTHER_MARK[mark]
    if proofs[mark] and not proofs[grouping]:
        shows_grouping = any(grouping in text for text in proofs[mark])
        doubtful = [text for text in doubtful if grouping in text and not shows_grouping]
    if doubtful:
        text = doubtful[0]
        cause = (
            f"the number {quoted(text)} is ambiguous, as it could be {spell(text, '.', unit)} or "
            f"{spell(text, ',', unit)}. Give the decimal mark with --decimal . or --decimal ,"
        )
        raise refusal(cause, table.file, table.line_of(text, columns))
    return mark
