"""The fast path: a series file with a bare header, ISO dates and plain numbers goes through pandas' C parser.

It judges nothing. At the first irregularity it gives way to the general path, which reads the file or names the fault.
"""

import io
from typing import Any

import numpy as np
import pandas as pd

from calculations.market.reading import headings
from calculations.market.reading.dates import ISO_DATE
from calculations.market.reading.grid import Cell, check_shape, tidy
from calculations.market.reading.report import Report
from calculations.market.reading.table import Table

_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b',\n\r"'))
# Before 3.1, pandas rounds long numbers wrongly unless it is asked not to. Since then it warns if it is asked.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


def plain_table(content: bytes, file: str, kind: str, report: Report) -> Table | None:
    """The table, with its dates in the first column."""
    if not content.startswith(b"date,"):
        return None
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n")
    if not content.endswith(b"\n"):
        content += b"\n"
    header = content[: content.index(b"\n")]
    names = [tidy(name) for name in header.decode().split(",")]
    structure = content.translate(None, _ALL_BUT_STRUCTURE)
    rows = len(structure) // len(names) - 1
    if rows < 1 or not all(names) or structure != (b"," * (len(names) - 1) + b"\n") * (rows + 1):
        return None
    check_shape(file, rows, len(names))

    text_headings = {*headings.DATE, *headings.NAME[kind], "tenor"}
    text_columns = [at for at, name in enumerate(names) if headings.key(name) in text_headings]
    number_columns = sorted(set(range(len(names))) - set(text_columns))
    frame = _parse(content, len(header), text_columns, number_columns)
    if frame is None or frame[0].hasnans or not all(map(ISO_DATE.fullmatch, frame[0].unique())):
        return None
    numbers = frame[number_columns].to_numpy(np.float64)
    if np.isinf(numbers).any():
        return None

    cells: list[Cell] = [""]
    codes = {}
    for column in text_columns:
        places, distinct = pd.factorize(frame[column].to_numpy())
        # An empty cell's place is -1, which picks the last text.
        texts = [*map(tidy, distinct), ""]
        codes[column] = np.array([len(cells) + at if text else 0 for at, text in enumerate(texts)], np.int32)[places]
        cells += texts
    lines = np.broadcast_to(np.arange(2, rows + 2)[:, None], frame.shape)
    return Table(file, ",", report, 1, names, lines, cells, codes, dict(zip(number_columns, numbers.T, strict=True)))


def _parse(content: bytes, start: int, text_columns: list[int], number_columns: list[int]) -> pd.DataFrame | None:
    # pandas would take true and false for 1 and 0.
    has_an_e = any(content.find(letter, start) >= 0 for letter in (b"e", b"E"))
    if has_an_e and any(content.lower().find(word, start) >= 0 for word in (b"true", b"false")):
        return None
    # Not categories, in which pandas turns the id 0700 into the number 700.
    dtypes = dict.fromkeys(text_columns, np.dtype(object)) | dict.fromkeys(number_columns, np.dtype(float))
    try:
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(content),
            header=None,
            skiprows=1,
            dtype=dtypes,
            keep_default_na=False,
            na_values=[""],
            # Reading in pieces spares memory on a long file, but is slow on a wide one.
            low_memory=len(dtypes) < 10,
            **_EXACT,
        )
    except ValueError:
        return None
    return frame
