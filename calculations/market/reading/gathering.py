"""Reads each file by itself, into series or records that are yet to be joined."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from calculations.market.dataset import SERIES_KINDS
from calculations.market.reading.delimited import delimited_grid
from calculations.market.reading.encodings import as_utf8
from calculations.market.reading.grid import Grid
from calculations.market.reading.layout import series_table, with_headings
from calculations.market.reading.naming import Naming, as_given, named_records, named_series
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.plain import plain_table
from calculations.market.reading.records import read_records
from calculations.market.reading.report import Report, refusal
from calculations.market.reading.series import Observations, read_series
from calculations.market.reading.sources import Source, unknown_kind
from calculations.market.reading.summaries import TableSummary, of_records, of_series
from calculations.market.reading.table import Table
from calculations.market.reading.workbooks import workbook_grids


class Gathering:
    def __init__(self, naming: Naming = as_given) -> None:
        self.naming = naming
        self.report = Report()
        self.tables: list[TableSummary] = []
        self.series: defaultdict[str, list[Observations]] = defaultdict(list)
        self.records: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)

    def take(self, sources: Iterable[Source]) -> Self:
        for source in sources:
            with self.report.going_on():
                self._take_source(source)
        return self

    def add(self, other: "Gathering") -> None:
        for fault in other.report.faults:
            self.report.refuse(fault.cause, fault.file, fault.line)
        self.report.warnings += other.report.warnings
        self.tables += other.tables
        for kind, observations in other.series.items():
            self.series[kind] += observations
        for kind, records in other.records.items():
            self.records[kind] += records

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
