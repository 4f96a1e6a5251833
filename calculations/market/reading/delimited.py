"""Splits CSV, with whatever separator, into a grid."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice

import numpy as np
import pandas as pd

from calculations.market.reading import limits
from calculations.market.reading.grid import Grid, check_shape, make_grid, tidied_grid
from calculations.market.reading.report import refusal

# The comma is last, and so loses a tie: between other separators it is a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t;|,])', re.IGNORECASE)
_SAMPLE_BYTES = 2**19
# pandas keeps each column's texts apart, so in a wide table it would make and parse the same closes over and over.
_FEW_COLUMNS = 32

Shape = tuple[int, int]


def delimited_grid(content: bytes, file: str) -> Grid:
    if declared := _DECLARED_SEPARATOR.match(content):
        separator = declared[1].decode()
    else:
        separator = max(_SEPARATORS, key=lambda separator: _longest_even_run(content[:_SAMPLE_BYTES], separator))
    is_narrow = content[:_SAMPLE_BYTES].partition(b"\n")[0].count(separator.encode()) < _FEW_COLUMNS
    if is_narrow and b"```" not in content and (even := even_lines(content, separator)):
        return _even_grid(*even, file, separator)
    return make_grid(file, separator, _rows(_without_padding(content, separator), file, separator))


def even_lines(content: bytes, separator: str) -> tuple[bytes, Shape] | None:
    """The text with plain line ends and its shape, if it has no quotes, and every line as many cells as the first."""
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n")
    if not content.endswith(b"\n"):
        content += b"\n"
    structure = content.translate(None, bytes(set(range(256)) - set(f'{separator}\n\r"'.encode())))
    width = structure.index(b"\n") + 1
    height = len(structure) // width
    is_even = width > 1 and structure == (separator.encode() * (width - 1) + b"\n") * height
    return (content, (height, width)) if is_even else None


def _even_grid(content: bytes, shape: Shape, file: str, separator: str) -> Grid:
    """As `make_grid` gives it, but three times as fast, by pandas' C parser."""
    check_shape(file, *shape)
    frame = pd.read_csv(
        io.BytesIO(content), sep=separator, header=None, dtype=object, na_filter=False, skip_blank_lines=False
    )
    cells, codes = [""], np.empty(shape, np.int32)
    for column in range(shape[1]):
        places, distinct = pd.factorize(frame[column].to_numpy())
        codes[:, column] = places + len(cells)
        cells += distinct.tolist()
    return tidied_grid(file, separator, cells, codes, np.arange(1, shape[0] + 1), np.full(*shape))


def _without_padding(content: bytes, separator: str) -> bytes:
    """Without spaces after closing quotes, which the csv module refuses."""
    padding = rb" +(?=[%b\r\n]|\Z)" % separator.encode()
    return re.sub(rb'("[^"]*")(?:%b)?' % padding, rb"\1", content) if re.search(b'"' + padding, content) else content


def _text(content: bytes) -> io.TextIOWrapper:
    # Only a sample, cut in the middle of a letter, has anything to replace.
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", errors="replace", newline="")


def _longest_even_run(sample: bytes, separator: str) -> int:
    """The most rows in a row that this separator splits into the same number of cells."""
    widths: list[int] = []
    with suppress(csv.Error):
        rows = csv.reader(_text(sample), delimiter=separator, skipinitialspace=True)
        widths.extend(len(row) for row in islice(rows, 2 * limits.ROWS_ABOVE_HEADER) if "".join(row).strip())
    return max((len(list(run)) for width, run in groupby(widths) if width > 1), default=0)


def _rows(content: bytes, file: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_text(content), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, separator):
                raise refusal(
                    f"a quotation mark opens here and takes in the rows to line {reader.line_num}", file, line
                )
            # A code fence comes along when a table is copied from a page.
            if row and not row[0].startswith("```"):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal(f"a quotation mark is out of place, or the file is cut short ({error})", file, line) from error


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a cell with a line break holds a whole row's separators, as it does between two stray quotes."""
    return len(row) > 1 and any(len(cell.splitlines()) > 1 and cell.count(separator) >= len(row) - 1 for cell in row)
