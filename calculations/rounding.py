"""Rounding as guidelines mean it: half up, in decimal."""

from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

from calculations.arrays import Floats

_ROOMY = Context(prec=400, rounding=ROUND_HALF_UP)


def published_level(unrounded: float, decimals: int) -> Decimal:
    # Thirteen digits come first, so that binary noise can't decide a tie.
    return Decimal(f"{unrounded:.13g}").quantize(Decimal(1).scaleb(-decimals), context=_ROOMY)


def round_quotes(quotes: Floats, decimals: int | None) -> Floats:
    if decimals is None:
        return quotes
    scale = 10.0**decimals
    # The nudge lifts a decimal tie that binary floating point holds as a hair less than one half.
    return np.floor(quotes * scale * (1 + 4 * np.finfo(float).eps) + 0.5) / scale
