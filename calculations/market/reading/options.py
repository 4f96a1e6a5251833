"""What the user can tell the reader where a file doesn't speak for itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS
from calculations.problems import InputError, Problem

KINDS = (*SERIES_KINDS, *RECORD_COLUMNS)
DATE_ORDERS = ("dmy", "mdy")
DECIMAL_MARKS = (".", ",")


@dataclass(frozen=True)
class ReadOptions:
    """docs/data-files.md describes them."""

    kind: str | None = None
    name: str | None = None
    column: str | None = None
    base: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    # Pairs of a heading in the file and ours for that column.
    headings: Sequence[Sequence[str]] = ()

    def __post_init__(self) -> None:
        for label, value, choices in (
            ("kind", self.kind, KINDS),
            ("date order", self.date_order, DATE_ORDERS),
            ("decimal mark", self.decimal, DECIMAL_MARKS),
        ):
            if value and value not in choices:
                raise InputError(Problem(f"the {label} {value!r} is not one of {', '.join(map(repr, choices))}"))


# The options for a file, given its name or path. What an archive holds has the archive's.
OptionsByFile = Callable[[str], ReadOptions]


def heading_pair(text: str) -> tuple[str, str]:
    theirs, _, ours = map(str.strip, text.rpartition("="))
    if not theirs or not ours:
        raise ValueError(f"{text!r} is not two headings with = between them, such as Ticker=instrument")
    return theirs, ours
