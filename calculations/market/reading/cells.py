"""A small file's cells as text, for a caller that gives them their meaning itself."""

from calculations.market.reading.delimited import delimited_grid
from calculations.market.reading.encodings import as_utf8
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.sources import Unpacker
from calculations.market.reading.workbooks import workbook_grids


def read_cells(name: str, content: bytes) -> list[list[str]]:
    report = Report()
    grids = []
    for source in Unpacker(ReadOptions(kind="components"), report).from_bytes(name, content):
        if source.is_workbook:
            grids += [grid for _, grid in workbook_grids(source, report)]
        else:
            grids.append(delimited_grid(as_utf8(source.content, source.file, None, report), source.file))
    report.raise_faults()
    if len(grids) != 1:
        raise refusal(f"it holds {len(grids)} tables, and one is needed", name)
    return [grids[0].row(row) for row in range(len(grids[0].lines))]
