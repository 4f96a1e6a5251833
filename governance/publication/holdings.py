"""Compositions, packed many days to a row so that a long history stays small and one day is a quick read."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from calculations import columns, results
from calculations.working import Composition
from governance.catalogue.models import Index

FORMAT = 1
DAYS_A_CHUNK = 64
_VALUES = ("shares", "prices", "fx")


def pack(levels: Sequence[results.Level]) -> bytes:
    """Each day's closing composition and, where it was rebalanced, the one that it took on."""
    compositions: dict[str, Composition] = {}
    for level in levels:
        compositions[f"{level.day}"] = level.composition()
        if level.adoption:
            compositions[f"{level.day} rebalanced"] = level.adoption.holding.composition()
    names = sorted(set[str]().union(*(composition.instruments for composition in compositions.values())))
    places = {name: place for place, name in enumerate(names)}
    # A column to a row, since an instrument's values repeat from day to day and so compress well.
    arrays = {kind: np.zeros((len(names), len(compositions))) for kind in _VALUES}
    for row, composition in enumerate(compositions.values()):
        held = np.array([places[name] for name in composition.instruments])
        for kind, array in arrays.items():
            array[held, row] = getattr(composition, kind)
    divisors = np.array([composition.divisor for composition in compositions.values()])
    header = {"format": FORMAT, "instruments": names, "rows": list(compositions)}
    return columns.pack(header, arrays | {"divisors": divisors})


def are_equal(first: bytes, second: bytes, tolerance: float) -> bool:
    (header, arrays), (other_header, other_arrays) = columns.unpack(first), columns.unpack(second)
    return header == other_header and all(
        np.allclose(arrays[name], other_arrays[name], rtol=tolerance, atol=0) for name in (*_VALUES, "divisors")
    )


def composition_on(index: Index, day: date, *, before_rebalance: bool = False) -> Composition | None:
    chunk = index.holdingschunks.filter(day__lte=day, last_day__gte=day).order_by("run_id").last()
    if chunk is None:
        return None
    header, arrays = columns.unpack(bytes(chunk.content))
    wanted = [f"{day}"] if before_rebalance else [f"{day} rebalanced", f"{day}"]
    row = next((header["rows"].index(name) for name in wanted if name in header["rows"]), None)
    if row is None:
        return None
    shares, prices, fx = (arrays[kind][:, row] for kind in _VALUES)
    held = np.flatnonzero(shares)
    names = [header["instruments"][place] for place in held]
    return Composition(day, names, shares[held], prices[held], fx[held], float(arrays["divisors"][row]))
