"""Price moves too large to trust: a missed split, closes that were already adjusted, pence for pounds."""

import numpy as np

from calculations.arrays import Positions
from calculations.blocks.block import Context
from calculations.blocks.fields import percent
from calculations.market.events import ADJUSTMENTS
from calculations.market.pricing import Pricing
from calculations.working import Finding

# Few enough to stay in the processor's cache.
_ROWS_AT_ONCE = 32


def note_suspect_moves(context: Context, pricing: Pricing) -> None:
    """Looks at the lines that the journal shows as held."""
    limit = context.suspect_move
    rows, columns = _cells_to_look_at(context, pricing)
    ex_closes = np.fromiter(map(pricing.ex_close, rows.tolist(), columns.tolist()), float, len(rows))
    expected = ex_closes * pricing.fx[rows - 1, columns]
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = pricing.values[rows, columns] / expected - 1
    # An estimate, such as the stated price of a line that has not traded yet, is no yardstick.
    is_suspect = (np.abs(moves) > limit) & (expected > 0) & ~np.isnat(pricing.dated[rows - 1, columns])
    for row, column, move in zip(*(cells[is_suspect].tolist() for cells in (rows, columns, moves)), strict=True):
        name, day = pricing.names[column], pricing.day(row)
        events = (event for event in pricing.events.get(row, ()) if event.type not in ADJUSTMENTS)
        had_events = any(event.instrument == name for event in events)
        hint = "" if had_events else " It has no event that day: is a split missing?"
        message = (
            f"{name} moved by {move:+.1%} on {day}{' with its events allowed for' if had_events else ''}, from "
            f"{pricing.closes[row - 1, column]:g} to {pricing.closes[row, column]:g}. "
            f"The limit is {percent(limit)}.{hint}"
        )
        context.journal.findings.append(Finding(day, "suspect", name, message))


def _cells_to_look_at(context: Context, pricing: Pricing) -> tuple[Positions, Positions]:
    """Of the lines that are held at the market's price, those that moved far or had an event."""
    limit = context.suspect_move
    is_odd, is_held = np.zeros((2, *pricing.values.shape), bool)
    for first in range(0, len(is_odd), _ROWS_AT_ONCE):
        values = pricing.values[first : first + _ROWS_AT_ONCE + 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = values[1:] / values[:-1]
        is_odd[first + 1 : first + len(values)] = (growth > 1 + limit) | (growth < 1 - limit)
    for row, columns in pricing.event_columns.items():
        is_odd[row, columns] = True
    for span, columns in context.journal.traded_lines():
        is_held[span.start, columns] = True
        is_held[span] = is_held[span.start]
    rows, columns = np.divmod(np.flatnonzero(is_odd & is_held), len(pricing.names))
    at_market_price = ~(pricing.repriced[rows - 1, columns] | pricing.repriced[rows, columns])
    return rows[at_market_price], columns[at_market_price]
