"""Faults that are planted in the demo's first data, and what comes of them."""

from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from calculations.arrays import day_at, row_from
from calculations.definitions.files import built_in
from calculations.market.dataset import Dataset, Panel
from calculations.market.market import Market
from governance.audit import clock
from governance.marketdata.actions import take_in
from governance.marketdata.overrides import override
from governance.marketdata.store import current_dataset
from governance.publication.corrections.actions import agree_to_restate, propose_restatement
from governance.publication.models import Correction, Standing
from indexsite.demo.accounts import account
from indexsite.demo.market import simulate

_HELD, _SLIPPED = "SOLPPW-NTR", "MSFT.OQ"
_RESTATED, _UNDERLYING, _FORWARD = "SOLBKSCH", "US-BANKS-2", "USDCAD 1M"


def with_mishaps(dataset: Dataset) -> Dataset:
    """History has no holds, so the closes that are to be held are kept back until the index's history is out."""
    prices, fx = (replace(panel, values=panel.values.copy()) for panel in (dataset.prices, dataset.fx))
    market, now = Market(dataset), clock.now()
    rules = built_in()["post-pandemic-world"].rules_on(_HELD, now.date())
    days = rules.calendar.days(market, now.date() - timedelta(days=30), rules.close.last_closed_day(now))
    if not len(days) or not len(traded := prices.series(_UNDERLYING)[0]) > 12:
        return dataset  # the clock is set before these indices began
    prices.values[row_from(prices.dates, day_at(days, -1)) :, _held_columns(prices)] = np.nan
    cell = row_from(prices.dates, day_at(traded, -4)), prices.columns[_UNDERLYING]
    prices.values[cell] = round(prices.values[cell] * 1.018, 2)
    fx.values[row_from(fx.dates, day_at(traded, -9)), fx.columns[_FORWARD]] = np.nan
    return replace(dataset, prices=prices, fx=fx)


def hold_a_level() -> bool:
    if not (standing := Standing.objects.filter(index__code=_HELD, as_of__isnull=False).first()):
        return False
    assert standing.as_of
    last = day_at(current_dataset().prices.dates, -1)
    true = _true_closes(last)
    first, columns = row_from(true.dates, standing.as_of + timedelta(days=1)), _held_columns(true)
    late = Panel(true.dates[first:], tuple(true.names[column] for column in columns), true.values[first:, columns])
    days = (
        standing.index.family.methodology().rules_on(_HELD, last).calendar.days(Market(Dataset()), standing.as_of, last)
    )
    if standing.is_daily and len(days) > 1:
        late.values[row_from(late.dates, day_at(days, 1)), late.columns[_SLIPPED]] /= 100
    take_in(None, Dataset(prices=late), "Simulated late file, with a slipped decimal point as an illustration")
    return True


def restate_a_day() -> bool:
    if not Standing.objects.filter(index__code=_RESTATED, is_daily=True).exists():
        return False
    staff = account("Staff 1")
    if correction := Correction.objects.filter(indices__code=_RESTATED).first():
        if correction.state == Correction.State.OPEN:
            reason = "The vendor corrected the underlying's close of that day. This is our illustration."
            propose_restatement(staff, correction, correction.revision, reason)
            agree_to_restate(account("Staff 2"), correction, correction.revision)
        return correction.state != Correction.State.AGREED
    days, stored = current_dataset().prices.series(_UNDERLYING)
    true = _true_closes(day_at(current_dataset().prices.dates, -1)).series(_UNDERLYING)[1][: len(stored)]
    for row in np.flatnonzero(stored != true):
        override(staff, "prices", _UNDERLYING, day_at(days, row), float(true[row]), "The vendor has sent a correction.")
    return False


@lru_cache(maxsize=1)
def _true_closes(until: date) -> Panel:
    return simulate(until).prices


def _held_columns(prices: Panel) -> list[int]:
    needs = built_in()["post-pandemic-world"].rules_on(_HELD, date.min).needs()
    return sorted(prices.columns[need.name] for need in needs if need.kind == "prices")
