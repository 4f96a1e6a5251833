"""Price moves too large to trust: a missed split, closes that were already adjusted, pence for pounds."""

from collections.abc import Iterator

import numpy as np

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
    for row, column in _cells_to_look_at(context, pricing):
        expected = pricing.ex_close(row, column) * pricing.fx.item(row - 1, column)
        # An estimate, such as the stated price of a line that has not traded yet, is no yardstick.
        if not (expected > 0 and pricing.dated.item(row - 1, column)):
            continue
        if abs(move := pricing.values.item(row, column) / expected - 1) > limit:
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


def _cells_to_look_at(context: Context, pricing: Pricing) -> Iterator[tuple[int, int]]:
    """Of the lines that are held at the market's price, those that moved far or had an event."""
    limit = context.suspect_move
    is_odd = np.zeros(pricing.values.shape, bool)
    for first in range(0, len(is_odd), _ROWS_AT_ONCE):
        values = pricing.values[first : first + _ROWS_AT_ONCE + 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = values[1:] / values[:-1]
        is_odd[first + 1 : first + len(values)] = (growth > 1 + limit) | (growth < 1 - limit)
    for row, columns in pricing.event_columns.items():
        is_odd[row, columns] = True
    for rows, columns in context.journal.traded_lines():
        if is_odd[rows].any():
            for place in np.flatnonzero(is_odd[rows].take(columns, axis=1)).tolist():
                row, column = rows.start + place // len(columns), columns.item(place % len(columns))
                if not (pricing.repriced[row - 1, column] or pricing.repriced[row, column]):
                    yield row, column
