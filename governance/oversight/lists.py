"""Component lists, as people paste or upload them."""

import csv
import io
import math
from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.market.layers import Layer
from calculations.market.reading.cells import read_cells
from calculations.problems import InputError
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit.log import take_turn
from governance.marketdata.actions import add_batch
from governance.marketdata.models import GovernedList, Instrument
from governance.marketdata.names import KnownNames
from governance.oversight.kinds.data import list_data

Rows = list[tuple[str, float | None]]
Lines = list[tuple[int, list[str]]]
MAX_NAMES = 20_000
_ID_HEADINGS = ("instrument", "id", "ticker", "symbol", "code", "ric", "isin")


def list_rows(cells: Sequence[Sequence[str]]) -> Rows:
    """A name to a line, with its weight in percent if the index uses given weights. A header is optional."""
    lines = [
        (number, [cell.strip() for cell in row])
        for number, row in enumerate(cells, start=1)
        if any(map(str.strip, row))
    ]
    name_at, weight_at = 0, 1
    if (header := _header_at(lines)) is not None:
        headings = [cell.casefold() for cell in lines[header][1]]
        name_at = next(headings.index(heading) for heading in _ID_HEADINGS if heading in headings)
        weight_at = next((place for place, text in enumerate(headings) if "weight" in text), len(headings))
        lines = _without_units_and_total(lines[header + 1 :], name_at, weight_at)
        _require_one_list(headings, lines)
    rows: dict[str, float | None] = {}
    faults, stored_name = [], KnownNames()
    for number, row in lines[:MAX_NAMES]:
        name, weight = _cell(row, name_at), _cell(row, weight_at)
        try:
            name = stored_name("instrument", name)
        except ValueError as refusal:
            faults.append(f"Line {number}: {refusal}.")
        if not name or name in rows:
            faults.append(f"Line {number}: {f'{name} is on the list twice' if name else 'there is no instrument'}.")
        elif header is None and any(row[2:]):
            faults.append(f"Line {number}: give one instrument to a line, with at most its weight.")
        elif (value := _weight(weight)) is not None and not 0 < value <= 100:
            faults.append(f"Line {number}: the weight {weight!r} is not a percentage above 0.")
        else:
            rows[name] = value
    weights = [weight for weight in rows.values() if weight is not None]
    if not faults and weights and (len(weights) < len(rows) or abs(sum(weights) - 100) > 0.5):
        faults.append(
            f"{len(weights)} of {len(rows)} names have a weight, and those add up to {sum(weights):g}%, not 100%."
        )
    if not 0 < len(lines) <= MAX_NAMES:
        faults.append(f"A list has from 1 to {MAX_NAMES:,} names.")
    if faults:
        raise ValidationError(faults[:20])
    return sorted(rows.items())


def _header_at(lines: Lines) -> int | None:
    """The last of the first rows that can be one, since a note above it may also say "ISIN"."""

    def is_header(at: int, row: list[str]) -> bool:
        headings = [cell for cell in row if cell.casefold() in _ID_HEADINGS]
        if not headings or any(0 < (_weight(cell) or 0) <= 100 for cell in row):
            return False
        # ID, RIC and CODE are also tickers.
        is_ticker = len(list(filter(None, row))) == 1 and len(headings[0]) <= 4
        return not is_ticker or (at == 0 and not Instrument.objects.filter(code=headings[0]).exists())

    return max((at for at, (_, row) in enumerate(lines[:20]) if is_header(at, row)), default=None)


def _without_units_and_total(lines: Lines, name_at: int, weight_at: int) -> Lines:
    if lines and not _cell(lines[0][1], name_at) and _cell(lines[0][1], weight_at) in ("%", "(%)", "in %", "-"):
        lines = lines[1:]
    if lines and (last := lines[-1][1]) and _cell(last, name_at).casefold() in ("", "total", "sum"):
        is_total = not {"total", "sum"}.isdisjoint(map(str.casefold, last))
        if is_total and abs((_weight(_cell(last, weight_at)) or 0) - 100) <= 0.5 and len(lines) > 1:
            return lines[:-1]
    return lines


def _require_one_list(headings: list[str], lines: Lines) -> None:
    """A data file of components may hold several, whose names must not run together."""
    for heading in ("list", "date"):
        if heading in headings and len(found := {_cell(row, headings.index(heading)) for _, row in lines}) > 1:
            raise ValidationError(f"It has rows of {len(found)} {heading}s. Keep one, or send the file under Data.")


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _weight(text: str) -> float | None:
    try:
        return float(text.removesuffix("%").replace(",", ".")) if text else None
    except ValueError:
        return math.nan


def text_cells(text: str) -> list[list[str]]:
    separator = next((mark for mark in "\t;" if mark in text), ",")
    try:
        return list(csv.reader(io.StringIO(text, newline=None), delimiter=separator))
    except csv.Error as error:
        raise ValidationError(f"That can't be read as a list: {error}.") from error


def file_cells(name: str, content: bytes) -> list[list[str]]:
    try:
        return read_cells(name, content)
    except InputError as refusal:
        raise ValidationError(
            [str(problem).replace(", or give --encoding", "") for problem in refusal.problems]
        ) from refusal


@transaction.atomic
def store_list(actor: User, name: str, day: date, rows: Rows) -> None:
    """For a list that no launched index holds yet, which needs no vote."""
    require_role(actor, Role.ADMIN)
    take_turn()
    if GovernedList.objects.filter(name=name).exists():
        raise ValidationError(f"A launched index holds the list {name}, so a change has to be proposed.")
    source = f"The component list {name}"
    add_batch(actor, Layer(list_data(name, day, rows, source)), source)
