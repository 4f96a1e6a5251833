"""Reads dates in any usual spelling. The order of day and month is settled for a whole column, never cell by cell."""

import re
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

from calculations.arrays import DAY, YEARS, Days
from calculations.market.reading.grid import NO_TEXT, Cell, as_text
from calculations.market.reading.options import DATE_ORDERS
from calculations.market.reading.report import quoted, refusal
from calculations.market.reading.table import Table

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero",
    "feb february februar févr février febrero",
    "mar march mär märz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august août ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_SERIAL_EPOCH = date(1899, 12, 30)

_CENTURIES = "|".join(str(year // 100) for year in YEARS[::100])
ISO_DATE = re.compile(rf"({_CENTURIES})\d\d-\d\d-\d\d", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_TIME = re.compile(r"(t|,? +)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_UTC_AFTERNOON = re.compile(r"[t ](1\d|2[0-3]):\d\d\S* ?(z|utc|gmt|\+00(:?00)?)$", re.IGNORECASE)
_SERIAL = re.compile(r"([1-7]\d{4})(\.\d+)?", re.ASCII)
_MONTH, _GAP = r"(?P<m>[^\W\d_]{3,})", r"[-/., ]*"
_DAY, _YEAR = r"(?P<d>\d\d?)(st|nd|rd|th)?", r"(?P<y>\d{4}|\d\d)"
_CERTAIN = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)[.日]?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<y>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}",
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}[-/., ]+{_YEAR}",
    )
]
_ORDERED = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", re.ASCII)


def looks_like_date(text: str) -> bool:
    text = _bare(text)
    return bool(_ORDERED.fullmatch(text)) or any(pattern.fullmatch(text) for pattern in _CERTAIN)


def read_dates(table: Table, column: int, order: str | None, *, required: bool = True) -> Days:
    cells = [cell for cell in table.distinct([column]) if not ISO_DATE.fullmatch(as_text(cell))]
    if not cells and table.codes[column].all():
        with suppress(ValueError):  # such as 30 February, which is refused below
            return table.as_they_stand(column, DAY)
    _warn_of_doubts(table, column, cells)
    ordered = [cell for cell in cells if isinstance(cell, str) and _ORDERED.fullmatch(_bare(cell))]
    _refuse_half_converted(table, column, ordered)
    # 13.01.2024 and 01/02/2024 were not written by the same hand, so the one says nothing about the other.
    spellings: dict[str, list[str]] = {}
    for text in ordered:
        spellings.setdefault(_bare(text).lstrip("0123456789")[0], []).append(text)
    orders: dict[Cell, str] = {}
    for texts in spellings.values():
        orders |= dict.fromkeys(texts, order or _settle_order(table, column, texts))

    def parse(cell: Cell) -> str:
        if as_text(cell).lower() not in NO_TEXT:
            return _parse(as_text(cell), orders.get(cell, "dmy")).isoformat()
        if required:
            raise ValueError("the date is missing")
        return "NaT"

    days, positions = table.convert(column, parse, "NaT")
    return np.array(days, DAY)[positions]


def _bare(text: str) -> str:
    """The date as written, without its weekday, time or zone."""
    if len(text) > 60:  # No date is this long, and the patterns would take quadratic time.
        return ""
    return _TIME.sub("", _WEEKDAY.sub("", text.lower()))


def _parse(text: str, order: str) -> date:
    if ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    bare = _bare(text)
    if serial := _SERIAL.fullmatch(bare):
        return _SERIAL_EPOCH + timedelta(int(serial[1]))
    if ordered := _ORDERED.fullmatch(bare):
        parts = dict(zip(order, ordered.groups(), strict=True))
    elif certain := next(filter(None, (pattern.fullmatch(bare) for pattern in _CERTAIN)), None):
        parts = certain.groupdict()
    else:
        raise ValueError(f"{quoted(text)} is not a date: write it like 2024-01-31")
    year = int(parts["y"])
    if len(parts["y"]) <= 2:
        year += 1900 if year >= 69 else 2000
    try:
        day = date(year, _MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
    except ValueError:
        as_read = f" in the order {order}" if ordered else ""
        raise ValueError(f"{quoted(text)} is not a day of the calendar{as_read}") from None
    if year not in YEARS:
        raise ValueError(f"{quoted(text)} is not between the years {YEARS[0]} and {YEARS[-1]}")
    return day


def _attempt(text: str, order: str) -> date | None:
    try:
        return _parse(text, order)
    except ValueError:
        return None


def _refuse_half_converted(table: Table, column: int, ordered: list[str]) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    if not ordered or any(_attempt(text, "dmy") and _attempt(text, "mdy") for text in ordered):
        return
    cells = set(table.distinct([column])).difference(ordered)
    converted = {day: cell for cell in cells if (day := _attempt(as_text(cell), "dmy"))}
    if all(day.day <= 12 for day in converted) and (swappable := [day for day in converted if day.day != day.month]):
        cause = (
            f"{table.label(column)}: the date {min(swappable)} is ambiguous. Only days up to the 12th are written so, "
            f"and the rest like {quoted(ordered[0])}: a spreadsheet may have swapped day and month. "
            "Use the original file, or write all the dates alike"
        )
        raise refusal(cause, table.file, table.line_of(converted[min(swappable)], [column]))


def _settle_order(table: Table, column: int, texts: list[str]) -> str:
    readings = {order: [_attempt(text, order) for text in texts] for order in (*DATE_ORDERS, "ymd")}
    # Where neither order fits every date, the better one is taken, and the dates that it doesn't fit are refused.
    best, other = sorted(DATE_ORDERS, key=lambda order: readings[order].count(None))
    if None in readings[best]:
        return best
    for rival in (other, "ymd"):
        # Two-digit years could stand first. That is a real doubt only if it brings the dates closer together.
        if None in readings[rival] or (rival == "ymd" and _span(readings[rival]) > _span(readings[best])):
            continue
        for text, one, another in zip(texts, readings[best], readings[rival], strict=True):
            if one != another:
                cause = (
                    f"{table.label(column)}: the date {quoted(text)} is ambiguous, as it could be {one} or {another}. "
                    "Give --date-order dmy or mdy, or write the dates like 2024-01-31"
                )
                raise refusal(cause, table.file, table.line_of(text, [column]))
    return best


def _span(days: list[date | None]) -> timedelta:
    return max(filter(None, days)) - min(filter(None, days))


def _warn_of_doubts(table: Table, column: int, cells: list[Cell]) -> None:
    for matches, doubt in (
        (_SERIAL.fullmatch, "is read as a spreadsheet's serial date, counted from 1900"),
        (_UTC_AFTERNOON.search, "is read as that day in UTC, though further east it may be the next"),
    ):
        if cell := next((cell for cell in cells if matches(as_text(cell))), None):
            cause = f"{table.label(column)}: {quoted(as_text(cell))} {doubt}"
            table.report.warn(cause, table.file, table.line_of(cell, [column]))
