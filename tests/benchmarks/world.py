"""The market of the site's benchmarks: 5,000 shares in six currencies, each with a dividend every quarter."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calculations.market.dataset import Dataset, Panel, no_records
from tests.benchmarks.markets import names, random_walks, records, records_csv, wide_csv

UNIVERSE, COMPONENTS = names(5000), 250
CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD")
PAIRS = tuple(f"EUR{currency}" for currency in CURRENCIES if currency != "EUR")
EVENING = np.datetime64("2025-11-12")
EVE = EVENING - 1
_YEAR, _QUARTER, _NOTICE = 261, 65, 5


def code(number):
    return f"B{number:04}"


def history(years):
    """Up to the eve, with the dividends that have been declared by then."""
    market = _market(years)
    return replace(
        market,
        prices=rows_of(market.prices, market.prices.dates[0], EVENING),
        fx=rows_of(market.fx, market.fx.dates[0], EVENING),
        events=market.events[market.events["ex_date"] < market.events["ex_date"].max()],
    )


def evening_files(years):
    """The day's closes and fixings, and the dividends of a week later."""
    market = _market(years)
    fixings = (f"{EVENING},{pair},{rate}\n" for pair, rate in zip(PAIRS, market.fx.values[-1], strict=True))
    return {
        "prices.csv": wide_csv(rows_of(market.prices, EVENING, EVENING + 1)),
        "fx.csv": "date,pair,rate\n" + "".join(fixings),
        "events.csv": records_csv(market.events[market.events["ex_date"] == market.events["ex_date"].max()]),
    }


def rows_of(panel, first, end):
    rows = (panel.dates >= first) & (panel.dates < end)
    return Panel(panel.dates[rows], panel.names, panel.values[rows])


def _market(years):
    days = np.busday_offset(EVENING, np.arange(-years * _YEAR, 1))
    prices = random_walks(days, UNIVERSE)
    # A few closes are missing, as on holidays, so that the history has prices to carry.
    dividends = _dividends(prices)
    prices.values[_QUARTER::_YEAR, ::7] = np.nan
    instruments = (
        {"instrument": name, "name": f"Share {name}", "currency": CURRENCIES[number // 20 % 6], "exchange": "XNYS"}
        for number, name in enumerate(UNIVERSE)
    )
    return Dataset(
        prices=prices,
        fx=random_walks(days, PAIRS, start=1.2, volatility=0.004),
        instruments=records("instruments", instruments),
        events=dividends,
    )


def _dividends(prices):
    ex_dates = np.busday_offset(prices.dates, _NOTICE)
    rows, columns = np.nonzero(np.arange(len(ex_dates))[:, None] % _QUARTER == np.arange(len(UNIVERSE)) // 3 % _QUARTER)
    terms = {
        "ex_date": ex_dates[rows],
        "instrument": np.array(UNIVERSE, object)[columns],
        "type": "dividend",
        "amount": (prices.values[rows, columns] / 200).round(5),
    }
    blanks = {"currency": "", "ratio": np.nan, "other": "", "_file": "benchmark", "_line": 0}
    return pd.DataFrame(terms | blanks).astype(no_records("events").dtypes.to_dict())
