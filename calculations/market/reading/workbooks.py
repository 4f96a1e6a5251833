"""Reads the sheets of a workbook into grids."""

import io
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from calculations.market.reading.grid import Cell, Grid, as_text, make_grid
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.sources import Source, is_prose, kind_of, unknown_kind
from calculations.market.reading.xlsx import SheetMarks, sheet_marks
from calculations.problems import InputError


def workbook_grids(source: Source, report: Report) -> Iterator[tuple[str, Grid]]:
    """Each sheet of data, with its kind."""
    sheets = _open(source, report)
    if not sheets:
        raise refusal("the workbook is empty", source.file)
    for name, grid in sheets.items():
        kind = source.kind or kind_of(name)
        if not kind:
            report.refuse(unknown_kind(name), grid.file)
        elif len(sheets) > 1 and kind_of(name) not in (None, kind):
            report.refuse(f"the workbook is read as {kind}, but this sheet is named for {kind_of(name)}", grid.file)
        else:
            yield kind, grid


def _open(source: Source, report: Report) -> dict[str, Grid]:
    try:
        return {name: grid for name, grid in _sheets(source, report) if len(grid.lines)}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise refusal(f"the workbook is damaged or locked ({error})", source.file) from error


def _sheets(source: Source, report: Report) -> Iterator[tuple[str, Grid]]:
    marks = sheet_marks(source.content, source.file)
    if not marks:
        report.warn("in this format, a cell shown as 5% is read as 0.05 and an error as empty: use .xlsx", source.file)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for sheet in sheets:
        file = f"{source.file}, sheet {sheet.name}" if len(sheets) > 1 else source.file
        if sheet.visible != SheetVisibleEnum.Visible:
            report.warn("a hidden sheet is not read", file)
        elif len(sheets) == 1 or not is_prose(sheet.name):
            values = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            rows = [list(map(_cell, row)) for row in values]
            _restore(rows, marks.get(sheet.name, SheetMarks()))
            yield sheet.name, make_grid(file, "", enumerate(rows, start=1))


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, date) else str(value)


def _restore(rows: list[list[Cell]], marks: SheetMarks) -> None:
    """Put back what the user sees and calamine drops: 30% is stored as 0.3, 0700 as 700, and an error comes empty."""
    for (row, column), shown_as in marks.formats.items():
        if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
            if shown_as == "%":
                rows[row][column] = f"{Decimal(repr(value)).scaleb(2):f}%"
            elif value.is_integer():
                rows[row][column] = as_text(value).zfill(len(shown_as))
    for (row, column), error in marks.errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = error
