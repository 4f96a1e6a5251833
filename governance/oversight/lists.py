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
from governance.marketdata.models import GovernedList
from governance.marketdata.names import KnownNames
from governance.oversight.kinds.data import list_data

Rows = list[tuple[str, float | None]]
MAX_NAMES = 20_000
_ID_HEADINGS = ("instrument", "id", "ticker", "symbol", "code", "ric", "isin")


def list_rows(cells: Sequence[Sequence[str]]) -> Rows:
    """A name to a line, with its weight in percent if the index uses given weights. A header is optional."""
    lines = [
        (number, [cell.strip() for cell in row])
        for number, row in enumerate(cells, start=1)
        if any(map(str.strip, row))
    ]
    headings = [cell.casefold() for cell in lines[0][1]] if lines else []
    name_at, weight_at = 0, 1
    if heading := next((heading for heading in _ID_HEADINGS if heading in headings), None):
        name_at, lines = headings.index(heading), lines[1:]
        weight_at = next((place for place, text in enumerate(headings) if text.startswith("weight")), len(headings))
    rows: dict[str, float | None] = {}
    faults, stored_name = [], KnownNames()
    for number, row in lines[:MAX_NAMES]:
        name, weight = (row[place] if place < len(row) else "" for place in (name_at, weight_at))
        try:
            name = stored_name("instrument", name)
        except ValueError as refusal:
            faults.append(f"Line {number}: {refusal}.")
        if not name or name in rows:
            faults.append(f"Line {number}: {f'{name} is on the list twice' if name else 'there is no instrument'}.")
        elif not heading and any(row[2:]):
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
        raise ValidationError([str(problem) for problem in refusal.problems]) from refusal


@transaction.atomic
def store_list(actor: User, name: str, day: date, rows: Rows) -> None:
    """For a list that no launched index holds yet, which needs no vote."""
    require_role(actor, Role.ADMIN)
    take_turn()
    if GovernedList.objects.filter(name=name).exists():
        raise ValidationError(f"A launched index holds the list {name}, so a change has to be proposed.")
    source = f"The component list {name}"
    add_batch(actor, Layer(list_data(name, day, rows, source)), source)
