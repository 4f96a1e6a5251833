"""The fast path: a series file with a bare header, ISO dates and plain numbers goes through pandas' C parser.

It judges nothing. At the first irregularity it gives way to the general path, which reads the file or names the fault.
"""

import io
from typing import Any
from warnings import catch_warnings

import numpy as np
import pandas as pd

from calculations.market.reading import headings
from calculations.market.reading.dates import ISO_DATE
from calculations.market.reading.delimited import even_lines
from calculations.market.reading.grid import Cell, check_shape, tidy
from calculations.market.reading.report import Report
from calculations.market.reading.table import Table

# Before 3.1, pandas rounds long numbers wrongly unless it is asked not to. Since then it warns if it is asked.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


def plain_table(content: bytes, file: str, kind: str, report: Report) -> Table | None:
    """The table, with its dates in the first column."""
    if not content.startswith(b"date,"):
        return None
    if not (even := even_lines(content, ",")):
        return None
    content, (height, width) = even
    names, rows = [tidy(name) for name in content[: content.index(b"\n")].decode().split(",")], height - 1
    if rows < 1 or not all(names):
        return None
    check_shape(file, rows, width)

    text_headings = {*headings.DATE, *headings.NAME[kind], "tenor"}
    text_columns = [at for at, name in enumerate(names) if headings.key(name) in text_headings]
    number_columns = sorted(set(range(len(names))) - set(text_columns))
    frame = _parse(content, text_columns, width)
    if frame is None or frame[0].hasnans or not all(map(ISO_DATE.fullmatch, frame[0].unique())):
        return None
    # A column with anything but numbers has come as text, or as true and false.
    if any(dtype.kind not in "fi" for dtype in frame.dtypes.to_numpy()[number_columns]):
        return None
    numbers = frame.iloc[:, number_columns].to_numpy(np.float64)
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


def _parse(content: bytes, text_columns: list[int], width: int) -> pd.DataFrame | None:
    try:
        # It warns of a column whose pieces differ in type, which is the general path's to judge.
        with catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(content),
                header=None,
                skiprows=1,
                # Not categories, in which pandas turns the id 0700 into the number 700.
                dtype=dict.fromkeys(text_columns, object),
                keep_default_na=False,
                na_values=[""],
                **_EXACT,
            )
    except (ValueError, OverflowError):
        return None
    return frame
