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
from calculations.market.reading.layout import series_table, with_headings
from calculations.market.reading.naming import Naming, as_given, named_records, named_series
from calculations.market.reading.options import OptionsByFile, ReadOptions
from calculations.market.reading.panels import join_series
from calculations.market.reading.plain import plain_table
from calculations.market.reading.records import read_records
from calculations.market.reading.repeats import check_letter_case, join_records
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.series import Observations, read_series
from calculations.market.reading.sources import Source, Unpacker, unknown_kind
from calculations.market.reading.summaries import TableSummary, of_records, of_series
from calculations.market.reading.table import Table
from calculations.market.reading.workbooks import workbook_grids
from calculations.problems import Problem

_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Reading:
    dataset: Dataset
    warnings: tuple[Problem, ...]
    tables: tuple[TableSummary, ...] = ()


def read_paths(
    paths: Sequence[Path], options: ReadOptions | OptionsByFile = _NO_OPTIONS, naming: Naming = as_given
) -> Reading:
    """Read files and folders as one. An InputError gives every fault found."""
    reader = _Reader(options, naming)
    sources = (source for path in paths for source in reader.unpacker.from_path(path))
    return reader.read(sources, ", ".join(map(str, paths)))


def read_files(
    files: Iterable[tuple[str, bytes]], options: ReadOptions | OptionsByFile = _NO_OPTIONS, naming: Naming = as_given
) -> Reading:
    """Read uploads, each a name and its content, as one. An InputError gives every fault found."""
    reader, files = _Reader(options, naming), list(files)
    sources = (source for name, content in files for source in reader.unpacker.from_bytes(name, content))
    return reader.read(sources, ", ".join(name for name, _ in files))


class _Reader:
    def __init__(self, options: ReadOptions | OptionsByFile, naming: Naming) -> None:
        self.naming = naming
        self.tables: list[TableSummary] = []
        self.report = Report()
        self.unpacker = Unpacker(options if callable(options) else lambda _: options, self.report)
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
        return Reading(Dataset(**kinds), tuple(self.report.warnings), tuple(self.tables))

    def _take_source(self, source: Source) -> None:
        options = source.options
        if source.is_workbook:
            for kind, grid in workbook_grids(source, self.report):
                with self.report.going_on():
                    self._take_grid(grid, kind, options)
            return
        if not source.kind:
            raise refusal(unknown_kind(Path(source.file).name), source.file)
        content = as_utf8(source.content, source.file, options.encoding, self.report)
        may_be_plain = source.kind in SERIES_KINDS and options.decimal != "," and not options.headings
        if may_be_plain and (table := plain_table(content, source.file, source.kind, self.report)):
            self._take_series(table, 0, source.kind, options)
        else:
            self._take_grid(delimited_grid(content, source.file), source.kind, options)

    def _take_grid(self, grid: Grid, kind: str, options: ReadOptions) -> None:
        grid = with_headings(grid, options.headings)
        if kind in SERIES_KINDS:
            self._take_series(*series_table(grid, self.report), kind, options)
            return
        faults = len(self.report.faults)
        records = named_records(read_records(grid, kind, options, self.report), kind, self.naming, self.report)
        if records.empty:
            self.report.warn("there are no rows below the header", grid.file)
        elif len(self.report.faults) == faults:
            self.records[kind].append(records)
            self.tables.append(of_records(records, kind))

    def _take_series(self, table: Table, dates: int, kind: str, options: ReadOptions) -> None:
        faults = len(self.report.faults)
        observations = named_series(read_series(table, dates, kind, options), kind, self.naming, self.report)
        if np.isnan(observations.values).all():
            self.report.warn("there are no values below the header", table.file)
        elif len(self.report.faults) == faults:
            self.series[kind].append(observations)
            self.tables.append(of_series(observations, kind))

    def _ids(self, series_kind: str | None, *columns: str) -> Iterator[tuple[str, str, int]]:
        """The names of one kind of series and the ids in these columns of any records, each with a file and line."""
        for kind, parts in self.records.items():
            for records in parts:
                for column in (column for column in columns if column in RECORD_COLUMNS[kind]):
                    firsts = records.drop_duplicates(column)
                    yield from zip(firsts[column], firsts["_file"], firsts["_line"], strict=True)
        for part in self.series.get(series_kind or "", []):
            yield from ((name, part.file, line) for name, line in zip(part.names, part.name_lines, strict=True))
