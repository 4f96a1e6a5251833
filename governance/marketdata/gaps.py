"""Days on which a series should have a value and has none."""

from datetime import date
from typing import NamedTuple

import numpy as np

from calculations.arrays import DAY
from calculations.market.dataset import Dataset, Panel
from calculations.market.exchanges import Exchanges
from calculations.problems import Stop


class Gap(NamedTuple):
    first: date
    last: date
    days: int


def gaps_in(dataset: Dataset, kind: str, name: str, exchange: str) -> tuple[list[Gap], bool]:
    """The gaps up to the last day of that kind of data, newest first, and whether the exchange's calendar was used.

    Without a calendar, every weekday counts.
    """
    panel: Panel = getattr(dataset, kind)
    have, _ = panel.series(name)
    days = np.arange(have[0], panel.dates[-1] + 1, dtype=DAY)
    try:
        is_open = Exchanges().are_open(exchange, days) if exchange else None
    except Stop:
        is_open = None
    closed = dataset.closures["date"][dataset.closures["exchange"] == exchange].to_numpy().astype(DAY)
    due = days[(np.is_busday(days) if is_open is None else is_open) & ~np.isin(days, closed)]
    missing = np.flatnonzero(~np.isin(due, have))
    runs = [run for run in np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1) if len(run)]
    return [Gap(due[run[0]].item(), due[run[-1]].item(), len(run)) for run in reversed(runs)], is_open is not None
