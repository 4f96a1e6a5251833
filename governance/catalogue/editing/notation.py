"""How values are typed: percentages without their sign, lists with commas, small rules a line each."""

import csv
import re
from collections.abc import Iterable

from governance.catalogue.editing.shapes import Setting, Table, Value, Values


def read_value(shape: Value, typed: str) -> str:
    text = re.sub(r"\r\n?", "\n", typed).strip()
    if shape.control == "percent" and text:
        return re.sub(r"^([-+]?)\.", r"\g<1>0.", text.rstrip("% \t\n")) + "%"
    return text


def show_value(shape: Value, value: str) -> str:
    if shape.control == "percent":
        return value.removesuffix("%").rstrip()
    return value.removesuffix(".0") if shape.control == "number" and re.fullmatch(r"-?\d+\.0", value) else value


def read_values(shape: Values, typed: str) -> list[str]:
    return [read_value(shape.item, cell) for cell in _cells(typed) if cell]


def show_values(shape: Values, values: list[str]) -> str:
    return _joined(show_value(shape.item, value) for value in values)


def unnamed_columns(table: Table) -> list[Setting]:
    """Those that a cell fills by its place. A further column of text is named, as in `index: WORLD`."""
    first, *others = table.columns
    return [first, *(column for column in others if column.is_required or _of(column).control not in ("text", "code"))]


def read_table(table: Table, typed: str) -> list[dict[str, str] | str]:
    """A line that doesn't fit the columns stays as it is, to be shown again with its error."""
    lines = (line.strip() for line in typed.splitlines())
    return [_row(table, line) or line for line in lines if line]


def _row(table: Table, line: str) -> dict[str, str] | None:
    row: dict[str, str] = {}
    places = unnamed_columns(table)
    # A spreadsheet pastes tabs, and then a comma is part of its cell.
    for place, cell in enumerate(_cells(line, "\t" if "\t" in line else ",")):
        if not cell:
            continue
        if column := _named(table, cell):
            cell = cell.partition(":")[2]
        elif place < len(places):
            column = places[place]
        if column is None or column.key in row or not cell.strip() or "\t" in cell:
            return None
        row[column.key] = read_value(_of(column), cell)
    return row


def show_table(table: Table, rows: list[dict[str, str] | str]) -> str:
    return "\n".join(row if isinstance(row, str) else _line(table, row) for row in rows)


def _line(table: Table, row: dict[str, str]) -> str:
    cells: list[str] = []
    places = unnamed_columns(table)
    for column in table.columns:
        if value := row.get(column.key):
            is_in_place = places[len(cells) : len(cells) + 1] == [column] and not _named(table, value)
            cells.append(value if is_in_place else f"{column.key}: {value}")
    return _joined(cells)


def _named(table: Table, cell: str) -> Setting | None:
    return next((column for column in table.columns if cell.lower().startswith(f"{column.key}:")), None)


def _of(column: Setting) -> Value:
    assert isinstance(column.shape, Value)
    return column.shape


def _cells(text: str, delimiter: str = ",") -> list[str]:
    try:
        rows = list(csv.reader(text.splitlines(keepends=True), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return [cell.strip() for row in rows for cell in row]


def _joined(cells: Iterable[str]) -> str:
    return ", ".join('"' + cell.replace('"', '""') + '"' if re.search(r'[,"\n]', cell) else cell for cell in cells)
