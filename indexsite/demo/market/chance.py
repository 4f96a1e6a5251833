"""The simulation's days and its random numbers.

Each purpose has its own stream, drawn in the order of time, so a longer simulation starts with the shorter one.
"""

from datetime import date
from zlib import crc32

import numpy as np

from calculations.arrays import DAY, Days, Floats

SEED = 7
FIRST_DAY = date(2003, 9, 1)
YEAR = 261  # weekdays


class Timeline:
    """The weekdays from the first day to the end of a year. Everything is simulated on these rows."""

    def __init__(self, last_year: int) -> None:
        days = np.arange(str(FIRST_DAY), f"{last_year + 1}-01-01", dtype=DAY)
        self.days: Days = days[np.is_busday(days)]
        self.years: Floats = np.arange(len(self.days)) / YEAR
        self.months = np.unique(self.days.astype("datetime64[M]"))
        self.month_numbers: list[int] = (self.months.astype(int) % 12 + 1).tolist()
        self.month_ends: list[int] = (self.days.searchsorted((self.months + 1).astype(DAY)) - 1).tolist()

    def monthly_rows(self, day_of_month: int) -> list[int]:
        """For each month, the first row on or after that day of it."""
        return list(self.days.searchsorted(self.months.astype(DAY) + day_of_month - 1).tolist())


def stream(purpose: str) -> np.random.RandomState:
    # Unlike NumPy's newer generators, this one gives the same numbers in every release.
    return np.random.RandomState([SEED, crc32(purpose.encode())])


def shocks(purpose: str, steps: int, width: int = 1) -> Floats:
    return stream(purpose).standard_normal((steps, width))


def fading_sum(moves: Floats, half_life: float, start: Floats | float = 0.0) -> Floats:
    """Adds moves up like a random walk that is drawn back to zero, so that no level drifts off over the decades."""
    kept, sums = 0.5 ** (1 / half_life), np.empty(moves.shape)
    level = start
    for step, move in enumerate(moves):
        level = sums[step] = level * kept + move
    return sums


def wander(purpose: str, steps: int, width: int, half_life: float) -> Floats:
    """Slowly changing values with a mean of 0 and a standard deviation of 1."""
    draws = shocks(purpose, steps + 1, width)
    return fading_sum(draws[1:] * np.sqrt(1 - 0.25 ** (1 / half_life)), half_life, draws[0])
