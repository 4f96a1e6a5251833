"""Finds the table in a grid: below the titles, above the footnotes, and perhaps lying on its side."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from calculations.market.reading import headings, limits
from calculations.market.reading.dates import looks_like_date
from calculations.market.reading.grid import Grid
from calculations.market.reading.headings import key
from calculations.market.reading.numbers import looks_like_number
from calculations.market.reading.report import Report, quoted, refusal
from calculations.market.reading.table import Table

Rows = list[list[str]]

# What stands over the dates in a row of tickers. Any other word makes the row a title, such as `Source,Vendor`.
_TICKER_CORNERS = {"", "tickers", "symbols", *headings.NAME["prices"], *headings.DATE}


def record_table(grid: Grid, required: Collection[str], fits: Callable[[str, str], bool], report: Report) -> Table:
    """The table under the first row that has all the required headings. `fits` says if a cell suits a heading."""
    top = _top(grid)
    missing = [[name for name in required if name not in keys] for keys in (set(map(key, row)) for row in top)]
    header = min(range(len(top)), key=lambda row: len(missing[row]))
    if missing[header]:
        cause = f"the header has no column {' or '.join(missing[header])}; it needs {', '.join(required)}"
        raise refusal(cause, grid.file, int(grid.lines[header]))
    keys = [key(heading) for heading in top[header]]
    _refuse_data_above(grid, top, header, lambda row: all(fits(name, row[keys.index(name)]) for name in required))
    return _table(grid, header, top[header], range(header + 1, len(grid.lines)), report)


def series_table(grid: Grid, report: Report) -> tuple[Table, int]:
    """A table of dated values, and which of its columns has the dates."""
    top = _top(grid)
    if found := _date_heading(top):
        header, dates = found
        _refuse_data_above(
            grid, top, header, lambda row: looks_like_date(row[dates]) and any(map(looks_like_number, row))
        )
        start = _first_row_of_data(grid, top, header + 1, dates, report)
        names, tickers = _stacked_headings(top, header, dates)
    elif (across := _dates_across(top)) is not None:
        return _turned_table(grid, across, report), 0
    else:
        header, start = _unnamed_dates(grid, top)
        dates, names, tickers = 0, top[header], []
    table = _table(grid, header, names, range(start, _end_of_data(grid, start, dates, report)), report)
    titles = sorted({cell for row in top[:header] for cell in row} - {"", *names})
    return replace(table, tickers=tickers, titles=titles), dates


def with_headings(grid: Grid, pairs: Sequence[Sequence[str]]) -> Grid:
    """The grid with our word in place of each of these headings, where it first stands."""
    if not pairs:
        return grid
    top, cells, codes = _top(grid), list(grid.cells), grid.codes.copy()
    for theirs, ours in pairs:
        found = next(((at, row.index(theirs)) for at, row in enumerate(top) if theirs in row), None)
        if found is None:
            raise refusal(f"there is no heading {quoted(theirs)} to read as {ours}", grid.file)
        codes[found] = len(cells)
        cells.append(ours)
    return replace(grid, cells=cells, codes=codes)


def _top(grid: Grid) -> Rows:
    if not len(grid.lines):
        raise refusal("the file is empty", grid.file)
    return [grid.row(row) for row in range(min(len(grid.lines), limits.ROWS_ABOVE_HEADER + 2))]


def _refuse_data_above(grid: Grid, top: Rows, header: int, is_data: Callable[[list[str]], bool]) -> None:
    """Sorting can move the header down among the rows, and those above it must not pass for titles."""
    for at in range(header):
        if is_data(top[at]):
            cause = f"this row of data stands above the header, which is on line {grid.lines[header]}"
            raise refusal(cause, grid.file, int(grid.lines[at]))


def _date_heading(top: Rows) -> tuple[int, int] | None:
    """The row and column of the heading of the dates."""
    candidates = []
    for at, row in enumerate(top):
        keys = [key(cell) for cell in row]
        column = next((keys.index(word) for word in headings.DATE if word in keys), None)
        if column is None or any(map(looks_like_date, row)):
            continue
        below = next((lower[column] for lower in top[at + 1 :] if lower[column]), "")
        if looks_like_date(below) or below[:1].isdigit():
            return at, column
        if keys[column] == "date":
            candidates.append((at, column))
    return candidates[0] if candidates else None


def _stacked_headings(top: Rows, header: int, dates: int) -> tuple[list[str], list[str]]:
    """The fields and the tickers, where each has its own row. Otherwise the header, and no tickers."""
    stack = top[max(header - 1, 0) : header + 1]
    if sum(map(bool, top[header])) == 1 and header:
        stack = top[max(header - 2, 0) : header]
    fields = next((row for row in reversed(stack) if _names_fields(row[:dates] + row[dates + 1 :])), None)
    others = [row for row in stack if row is not fields and key(row[dates]) in _TICKER_CORNERS]

    def cornered(row: list[str]) -> list[str]:
        return [*row[:dates], top[header][dates], *row[dates + 1 :]]

    if fields is None:
        return cornered(stack[-1]), []
    return cornered(fields), next(filter(all, map(cornered, others)), [])


def _names_fields(cells: list[str]) -> bool:
    return any(map(headings.is_price_field, cells)) or all(key(cell) in headings.OTHER_FIELDS for cell in cells)


def _first_row_of_data(grid: Grid, top: Rows, start: int, dates: int, report: Report) -> int:
    """Pass over rows of units, which have neither a date nor a number."""
    while start < len(top) and not re.search(r"\d", top[start][dates]) and not any(map(looks_like_number, top[start])):
        _pass_over(grid, start, report)
        start += 1
    return start


def _end_of_data(grid: Grid, start: int, dates: int, report: Report) -> int:
    """Pass over totals and footnotes."""
    end = len(grid.lines)
    while end > start + 1:
        row = grid.row(end - 1)
        is_total = key(row[dates]) in ("total", "totals", "sum")
        has_digits = any(cell[:1].isdigit() or looks_like_number(cell) for cell in row)
        is_note = not has_digits and not looks_like_date(row[dates])
        if not is_total and not is_note:
            break
        end -= 1
        _pass_over(grid, end, report)
    return end


def _pass_over(grid: Grid, row: int, report: Report) -> None:
    words = " ".join(filter(None, grid.row(row)))
    report.warn(f"the row {quoted(words)} has no date, and is not read", grid.file, int(grid.lines[row]))


def _dates_across(top: Rows) -> int | None:
    """The header row of a table that has a column for each date."""
    if any(looks_like_date(row[0]) for row in top):
        return None
    return next((at for at, row in enumerate(top) if len(row) > 2 and all(map(looks_like_date, row[1:3]))), None)


def _unnamed_dates(grid: Grid, top: Rows) -> tuple[int, int]:
    """The header and the first row of data, where the first column has dates under no known heading."""
    start = next((at for at, row in enumerate(top) if looks_like_date(row[0]) and _leads_dates(top, at)), None)
    if start is None:
        raise refusal("no column of dates was found: the header needs one called date", grid.file, int(grid.lines[0]))
    # A first row whose date is mistyped must be refused with the data, not taken for a header.
    while start > 1 and (top[start - 1][0][:1].isdigit() or any(map(looks_like_number, top[start - 1][1:]))):
        start -= 1
    # Statistical offices leave the corner empty, and describe the series in rows between the header and the data.
    header = next((at for at, row in enumerate(top[:start]) if not row[0]), start - 1)
    if header < 0:
        raise refusal("there is no header above the first row of data", grid.file, int(grid.lines[start]))
    return header, start


def _leads_dates(top: Rows, at: int) -> bool:
    """Whether the row has values, unlike a date that stands alone in a title."""
    return any(top[at][1:]) or at + 1 == len(top) or looks_like_date(top[at + 1][0])


def _table(grid: Grid, header: int, names: list[str], rows: range, report: Report) -> Table:
    body = slice(rows.start, rows.stop)
    codes, lines = grid.codes[body], grid.lines[body]
    _check_widths(grid, header, names, body, report)
    return Table(
        grid.file,
        grid.separator,
        report,
        header_line=int(grid.lines[header]),
        headings=names,
        lines=np.broadcast_to(lines[:, None], codes.shape),
        cells=grid.cells,
        codes=dict(enumerate(codes.T)),
    )


def _turned_table(grid: Grid, header: int, report: Report) -> Table:
    _check_widths(grid, header, grid.row(header), slice(header + 1, None), report)
    codes = grid.codes[header:, 1:]
    codes = codes[:, codes.any(axis=0)]
    return Table(
        grid.file,
        grid.separator,
        report,
        header_line=int(grid.lines[header]),
        headings=["date", *(grid.row(row)[0] for row in range(header + 1, len(grid.lines)))],
        lines=np.broadcast_to(grid.lines[header:], codes.T.shape),
        cells=grid.cells,
        codes=dict(enumerate(codes)),
    )


def _check_widths(grid: Grid, header: int, names: list[str], body: slice, report: Report) -> None:
    """Refuse rows whose cells may have slipped out from under their headings."""
    lines, widths, expected = grid.lines[body], grid.widths[body], int(grid.widths[header])
    named = max((at + 1 for at, name in enumerate(names) if name), default=0)
    # A separator at the end of every row, or of the header alone, does no harm.
    is_even = not grid.separator or (len(set(widths.tolist())) == 1 and widths[0] >= named)
    ragged = np.zeros(len(lines), bool) if is_even else widths != expected
    for line, width in zip(lines[ragged], widths[ragged], strict=True):
        hint = "it is cut short" if width < expected else f"a {grid.separator!r} inside a value needs quotes around it"
        report.refuse(f"the row has {width} cells and the header has {expected}: {hint}", grid.file, int(line))
    # The first column may be unnamed: it has the dates, or the row numbers of an export.
    for column in (at for at, name in enumerate(names) if at and not name):
        for row in np.flatnonzero((grid.codes[body, column] != 0) & ~ragged)[:1]:
            value = quoted(grid.cells[grid.codes[body][row, column]])
            report.refuse(f"{value} stands in column {column + 1}, which has no heading", grid.file, int(lines[row]))
    if ragged.any():
        raise refusal("its values are not checked until every row fits the header", grid.file)
