"""Decides which columns of a series table hold the values, and what names them."""

from dataclasses import dataclass
from difflib import get_close_matches

from calculations.market.reading import headings
from calculations.market.reading.numbers import looks_like_number
from calculations.market.reading.options import ReadOptions
from calculations.market.reading.report import quoted
from calculations.market.reading.table import Table

# Words that no wide file has for a series, whereas LOW, OPEN and NAV are also tickers.
_SURE_FIELDS = {"instrument", "pair", "series", "tenor", "ticker", "symbol", "rate", "obs_value", *headings.CLOSE}


@dataclass(frozen=True)
class Columns:
    values: dict[int, str]  # each column of values, with its series' name if the header gives one
    names: int | None = None  # in a long table, the column that names each row's series
    tenors: int | None = None


def choose_columns(table: Table, dates: int, kind: str, options: ReadOptions) -> Columns:
    if table.keys[dates] in headings.DATE:
        table.require_unique(dates)
    columns = [at for at, heading in enumerate(table.headings) if heading and at != dates and not _is_aside(table, at)]
    if not columns:
        raise table.refusal("there is no column of values beside the dates")
    if _has_fields(table, columns, dates, kind):
        chosen = _by_field(table, columns, kind, options)
    else:
        picked = _picked(table, columns, options.column) if options.column else columns
        chosen = Columns({at: table.headings[at] for at in picked})
    if kind == "prices":
        _refuse_adjusted(table, chosen)
    return chosen


def _refuse_adjusted(table: Table, chosen: Columns) -> None:
    labels = [table.headings[at] for at in chosen.values]
    # Where no column is marked as the adjusted one, a title that says so speaks of them all.
    if not any(map(headings.is_adjusted, table.headings)):
        labels += table.titles
    if label := next(filter(headings.is_adjusted, labels), None):
        raise table.refusal(f"{quoted(label)} says that the closes are adjusted: only closes as traded can be used")


def _is_aside(table: Table, column: int) -> bool:
    """Whether the column has remarks, flags, the row numbers of an export or the date over again."""
    name = table.keys[column]
    if name.endswith("_flags") or name == "unnamed_0":
        return True
    if name not in headings.DATE and name not in headings.REMARKS:
        return False
    return column not in table.parsed and not any(map(looks_like_number, table.distinct([column])))


def _has_fields(table: Table, columns: list[int], dates: int, kind: str) -> bool:
    """Whether the headings say what the columns are (close, volume), not whose they are."""
    if any(table.keys[at] in _SURE_FIELDS or headings.is_price_field(table.headings[at]) for at in columns):
        return kind == "prices" or not all(headings.is_adjusted(table.headings[at]) for at in columns)
    if table.headings[dates].islower() and all(table.headings[at].isupper() for at in columns):
        return False
    words = {*headings.NAME[kind], *headings.VALUE[kind], *headings.OTHER_FIELDS}
    fields = [at for at in columns if table.keys[at] in words or table.keys[at].rpartition("_")[2] in words]
    # A rate's own name often ends in such a word, so for rates it takes a word by itself.
    is_named_rate = kind != "prices" and not any(table.keys[at] in words for at in columns)
    return 2 * len(fields) > len(columns) and not is_named_rate


def _by_field(table: Table, columns: list[int], kind: str, options: ReadOptions) -> Columns:
    names = table.find(headings.NAME[kind])
    tenors = table.find(["tenor"]) if kind == "fx" else None
    columns = [at for at in columns if at not in (names, tenors)]
    if options.column:
        values = _picked(table, columns, options.column)
    else:
        field = next((word for word in headings.VALUE[kind] if word in table.keys), None)
        values = [at for at in columns if table.keys[at] == field]
    if not values:
        cause = f"no column is headed {headings.VALUE[kind][0]}"
        if any(headings.is_adjusted(table.headings[at]) for at in columns):
            cause += ", and an adjusted close can't be used"
        raise table.refusal(f"{cause}: pick the values with --column")
    if len(values) > 1 and (names is not None or not table.tickers):
        raise table.refusal(f"more than one column is headed {quoted(table.headings[values[0]])}")
    if not options.column:
        _warn_of_unread(table, [at for at in columns if at not in values], kind, has_tenors=tenors is not None)
    return Columns({at: table.tickers[at] if table.tickers else "" for at in values}, names, tenors)


def _warn_of_unread(table: Table, columns: list[int], kind: str, *, has_tenors: bool) -> None:
    known = {*headings.OTHER_FIELDS, *headings.NAME[kind]}
    unknown = [at for at in columns if table.keys[at] not in known and not headings.is_adjusted(table.headings[at])]
    for at in unknown:
        if kind == "fx" and not has_tenors and get_close_matches(table.keys[at], ["tenor"]):
            raise table.refusal(f"there is no column tenor: is {quoted(table.headings[at])} meant to be it?")
    if unknown:
        table.report.warn(f"these columns are not read: {_listed(table, unknown)}", table.file, table.header_line)


def _picked(table: Table, columns: list[int], wanted: str) -> list[int]:
    """The columns that --column asks for: by their heading, else by one that differs only in case and punctuation."""
    if table.tickers and wanted in table.tickers:
        return [at for at in columns if table.tickers[at] == wanted and table.keys[at] in headings.CLOSE]
    picked = [at for at in columns if table.headings[at] == wanted.strip()]
    picked = picked or [at for at in columns if table.keys[at] == headings.key(wanted)]
    if not picked:
        raise table.refusal(f"there is no column {quoted(wanted)} among {_listed(table, columns)}")
    return picked


def _listed(table: Table, columns: list[int]) -> str:
    return ", ".join(quoted(table.headings[at]) for at in columns[:12]) + (", ..." if len(columns) > 12 else "")
