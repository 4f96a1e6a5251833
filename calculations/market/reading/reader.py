"""A reading from start to end: files into tables, tables into one dataset."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset
from calculations.market.reading.delimited import delimited_grid
from calculations.market.reading.encodings import as_utf8
from calculations.market.reading.grid import Grid
from calculations.market.reading.layout import series_table
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.panels import join_series
from calculations.market.reading.plain import plain_table
from calculations.market.reading.records import read_records
from calculations.market.reading.repeats import check_letter_case, join_records
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.series import Observations, read_series
from calculations.market.reading.sources import Source, Unpacker, unknown_kind
from calculations.market.reading.table import Table
from calculations.market.reading.workbooks import workbook_grids
from calculations.problems import Problem

_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Reading:
    dataset: Dataset
    warnings: tuple[Problem, ...]


def read_paths(paths: Sequence[Path], options: ReadOptions = _NO_OPTIONS) -> Reading:
    """Read files and folders as one. An InputError gives every fault found."""
    reader = _Reader(options)
    sources = (source for path in paths for source in reader.unpacker.from_path(path))
    return reader.read(sources, ", ".join(map(str, paths)))


def read_files(files: Iterable[tuple[str, bytes]], options: ReadOptions = _NO_OPTIONS) -> Reading:
    """Read uploads, each a name and its content, as one. An InputError gives every fault found."""
    reader, files = _Reader(options), list(files)
    sources = (source for name, content in files for source in reader.unpacker.from_bytes(name, content))
    return reader.read(sources, ", ".join(name for name, _ in files))


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.report = Report()
        self.unpacker = Unpacker(options.kind, self.report)
        self.series: defaultdict[str, list[Observations]] = defaultdict(list)
        self.records: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)

    def read(self, sources: Iterable[Source], origin: str) -> Reading:
        for source in sources:
            with self.report.going_on():
                self._take_source(source)
        kinds: dict[str, Any] = {kind: join_series(parts, self.report) for kind, parts in self.series.items()}
        kinds |= {kind: join_records(parts, kind, self.report) for kind, parts in self.records.items()}
        check_letter_case(self._ids("prices", "instrument", "other"), self.report)
        check_letter_case(self._ids("rates"), self.report)
        check_letter_case(self._ids(None, "list"), self.report)
        self.report.raise_faults()
        if not kinds:
            raise refusal("there are no values to read", origin)
        return Reading(Dataset(**kinds), tuple(self.report.warnings))

    def _take_source(self, source: Source) -> None:
        if source.is_workbook:
            for kind, grid in workbook_grids(source, self.report):
                with self.report.going_on():
                    self._take_grid(grid, kind)
            return
        if not source.kind:
            raise refusal(unknown_kind(Path(source.file).name), source.file)
        content = as_utf8(source.content, source.file, self.options.encoding, self.report)
        may_be_plain = source.kind in SERIES_KINDS and self.options.decimal != ","
        if may_be_plain and (table := plain_table(content, source.file, source.kind, self.report)):
            self._take_series(table, 0, source.kind)
        else:
            self._take_grid(delimited_grid(content, source.file), source.kind)

    def _take_grid(self, grid: Grid, kind: str) -> None:
        if kind in SERIES_KINDS:
            self._take_series(*series_table(grid, self.report), kind)
            return
        faults = len(self.report.faults)
        records = read_records(grid, kind, self.options, self.report)
        if records.empty:
            self.report.warn("there are no rows below the header", grid.file)
        elif len(self.report.faults) == faults:
            self.records[kind].append(records)

    def _take_series(self, table: Table, dates: int, kind: str) -> None:
        faults = len(self.report.faults)
        observations = read_series(table, dates, kind, self.options)
        if np.isnan(observations.values).all():
            self.report.warn("there are no values below the header", table.file)
        elif len(self.report.faults) == faults:
            self.series[kind].append(observations)

    def _ids(self, series_kind: str | None, *columns: str) -> Iterator[tuple[str, str, int]]:
        """The names of one kind of series and the ids in these columns of any records, each with a file and line."""
        for kind, parts in self.records.items():
            for records in parts:
                for column in (column for column in columns if column in RECORD_COLUMNS[kind]):
                    firsts = records.drop_duplicates(column)
                    yield from zip(firsts[column], firsts["_file"], firsts["_line"], strict=True)
        for part in self.series.get(series_kind or "", []):
            yield from ((name, part.file, line) for name, line in zip(part.names, part.name_lines, strict=True))
