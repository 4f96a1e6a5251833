"""A reading from start to end: files into tables, tables into one dataset."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from calculations.forking import begun_ahead
from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset
from calculations.market.reading.gathering import Gathering
from calculations.market.reading.naming import Naming, as_given, first_mentions
from calculations.market.reading.options import OptionsByFile, ReadOptions
from calculations.market.reading.panels import join_series
from calculations.market.reading.repeats import check_letter_case, join_records
from calculations.market.reading.report import refusal
from calculations.market.reading.sources import Unpacker, kind_of
from calculations.market.reading.summaries import TableSummary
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
    return _joined(_gathered(paths, options, naming), ", ".join(map(str, paths)))


def read_files(
    files: Iterable[tuple[str, bytes]], options: ReadOptions | OptionsByFile = _NO_OPTIONS, naming: Naming = as_given
) -> Reading:
    """Read uploads, each a name and its content, as one. An InputError gives every fault found."""
    gathering, files = Gathering(naming), list(files)
    unpacker = Unpacker(options, gathering.report)
    gathering.take(source for name, content in files for source in unpacker.from_bytes(name, content))
    return _joined(gathering, ", ".join(name for name, _ in files))


@contextmanager
def reading_ahead(path: Path, options: ReadOptions) -> Iterator[Callable[[], Reading]]:
    """As `read_paths`, but series and records are read on other cores until the caller asks for the result."""
    gathering = Gathering()
    files = Unpacker(options, gathering.report).files_in(path)
    series = [file for file in files if kind_of(file.name) in SERIES_KINDS]
    others = [file for file in files if kind_of(file.name) not in SERIES_KINDS]
    with (
        begun_ahead(lambda: _gathered(series, options)) as of_series,
        begun_ahead(lambda: _gathered(others, options)) as of_the_rest,
    ):

        def result() -> Reading:
            gathering.add(of_the_rest())
            gathering.add(of_series())
            return _joined(gathering, str(path))

        yield result


def _gathered(paths: Iterable[Path], options: ReadOptions | OptionsByFile, naming: Naming = as_given) -> Gathering:
    gathering = Gathering(naming)
    unpacker = Unpacker(options, gathering.report)
    files = (file for path in paths for file in unpacker.files_in(path))
    return gathering.take(source for file in files for source in unpacker.from_file(file))


def _joined(gathering: Gathering, origin: str) -> Reading:
    report = gathering.report
    kinds: dict[str, Any] = {kind: join_series(parts, report) for kind, parts in gathering.series.items()}
    kinds |= {kind: join_records(parts, kind, report) for kind, parts in gathering.records.items()}
    check_letter_case(_ids(gathering, "prices", "instrument", "other"), report)
    check_letter_case(_ids(gathering, "rates"), report)
    check_letter_case(_ids(gathering, "", "list"), report)
    report.raise_faults()
    if not kinds:
        raise refusal("there are no values to read", origin)
    return Reading(Dataset(**kinds), tuple(report.warnings), tuple(gathering.tables))


def _ids(gathering: Gathering, series_kind: str, *columns: str) -> Iterator[tuple[str, str, int]]:
    """The names of one kind of series and the ids in these columns of any records, each with a file and line."""
    for kind, parts in gathering.records.items():
        for records in parts:
            for column in (column for column in columns if column in RECORD_COLUMNS[kind]):
                yield from first_mentions(records, column)
    for part in gathering.series.get(series_kind, []):
        yield from ((name, part.file, line) for name, line in zip(part.names, part.name_lines, strict=True))
