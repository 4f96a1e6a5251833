"""Extraordinary adjustments of a base that holds no shares, which can only be repriced."""

import numpy as np

from calculations.arrays import row_from
from calculations.blocks.block import Context
from calculations.market.events import REPRICING
from calculations.market.pricing import Pricing
from calculations.working import AppliedEvent


def note_repricings(context: Context, pricing: Pricing, base: str) -> None:
    """Puts each repricing into the working, and refuses every other adjustment."""
    for adjustment in context.market.records.adjustments:
        row = row_from(pricing.days, adjustment.ex_date)
        if not 0 < row < len(pricing.days):
            continue
        if adjustment.type != REPRICING:
            raise adjustment.refusal(f"can't be applied to {base}. It needs an amendment of the index.")
        if (column := pricing.columns.get(adjustment.instrument)) is not None:
            day, (before, after) = pricing.day(row), np.nan_to_num(pricing.closes[row - 1 : row + 1, column]).tolist()
            context.journal.events.setdefault(day, []).append(AppliedEvent(day, adjustment, before, after))
        elif not adjustment.ends_repricing:
            raise adjustment.refusal(f"can't be applied, as the index doesn't hold {adjustment.instrument} then.")
