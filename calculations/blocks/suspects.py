"""Price moves too large to trust: a missed split, closes that were already adjusted, pence for pounds."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from calculations.blocks.block import Context
from calculations.blocks.fields import percent
from calculations.market.events import ADJUSTMENTS
from calculations.market.pricing import Pricing
from calculations.working import Finding


def note_suspect_moves(context: Context, pricing: Pricing) -> None:
    """Looks at the lines that the journal shows as held."""
    limit = context.suspect_move
    holding_on = cache(lambda row: context.journal.holding_on(pricing.day(row)))
    for row, column in sorted(set(_cells_to_look_at(context, pricing))):
        holding = holding_on(row)
        if not holding or column not in holding.columns or column in holding.exited:
            continue
        if pricing.repriced[row - 1 : row + 1, column].any():
            continue
        expected = pricing.ex_close(row, column) * pricing.fx[row - 1, column]
        # An estimate, such as the stated price of a line that has not traded yet, is no yardstick.
        if np.isnat(pricing.dated[row - 1, column]) or not expected > 0:
            continue
        if abs(move := pricing.values[row, column] / expected - 1) > limit:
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
    limit = context.suspect_move
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = pricing.values[1:] / pricing.values[:-1]
    for cell in np.flatnonzero((growth > 1 + limit) | (growth < 1 - limit)).tolist():
        row, column = divmod(cell, len(pricing.names))
        yield row + 1, column
    for row, events in pricing.events.items():
        yield from ((row, pricing.columns[event.instrument]) for event in events)
