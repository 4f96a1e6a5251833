"""Two bond funds that split off side pockets, and an outside index of banks."""

from datetime import date
from typing import NamedTuple

import numpy as np

from calculations.arrays import Floats, day_at, row_from
from calculations.market.events import Event
from indexsite.demo.market.economy import REGIONS, SECTORS, Economy

BANK_INDEX = "US-BANKS-2"
FUNDS_START, SPLIT_DAY = date(2019, 1, 2), date(2020, 10, 13)
_PAYOUT_PART = 0.15


class Fund(NamedTuple):
    instrument: str
    name: str
    volatility: float
    pocket: str
    pocket_part: float
    pocket_closes_in: int | None


FUNDS = (
    Fund("FR0013393329", "Simulated Bond Fund A", 0.12, "FR0013536109", 4.5444011 / 20, 2025),
    Fund("FR0013393188", "Simulated Bond Fund B", 0.08, "FR0013535077", 6.899693 / 80, None),
)


def bank_index(economy: Economy) -> Floats:
    market = economy.regions[:, REGIONS.index("America")] + economy.sectors[:, SECTORS.index("Finance")]
    own = economy.moves(BANK_INDEX, np.array([0.1]))[:, 0]
    return np.round(600 * np.exp(0.065 * economy.timeline.years + 1.2 * market + own), 2)


def fund_navs(economy: Economy) -> tuple[dict[str, Floats], list[Event]]:
    days, years = economy.timeline.days, economy.timeline.years
    start, split = row_from(days, FUNDS_START), row_from(days, SPLIT_DAY)
    navs: dict[str, Floats] = {}
    payouts: list[Event] = []
    bonds = economy.moves("bonds", np.ones(1), 2)[:, 0]
    for fund in FUNDS if start < len(days) else ():
        own = economy.moves(fund.instrument, np.array([0.03]), 2)[:, 0]
        growth = 0.04 * years + fund.volatility * bonds + own
        nav = 100 * np.exp(growth - growth[start])
        nav[:start] = np.nan
        if split < len(days):
            navs[fund.pocket], paid = _side_pocket(economy, fund, split, float(nav[split]) * fund.pocket_part)
            payouts += paid
            nav[split:] *= 1 - fund.pocket_part
        navs[fund.instrument] = np.round(nav, 2)
    return navs, payouts


def _side_pocket(economy: Economy, fund: Fund, split: int, nav: float) -> tuple[Floats, list[Event]]:
    """It is valued at each month's end, and pays out a part each June from its third year on."""
    timeline = economy.timeline
    values = np.exp(economy.moves(fund.pocket, np.array([0.05]))[:, 0])
    navs, payouts, scale = np.full(len(values), np.nan), [], nav / float(values[split])
    navs[split] = nav
    for row in (row for row in timeline.month_ends if row > split):
        day = day_at(timeline.days, row)
        if day.month == 6 and day.year > SPLIT_DAY.year + 1:
            if day.year == fund.pocket_closes_in:
                payouts.append(Event(day, fund.pocket, "side_pocket_closed", round(nav, 4)))
                break
            payouts.append(Event(day, fund.pocket, "side_pocket_payout", round(_PAYOUT_PART * nav, 4)))
            scale *= 1 - _PAYOUT_PART
        nav = navs[row] = scale * float(values[row])
    return np.round(navs, 4), payouts
