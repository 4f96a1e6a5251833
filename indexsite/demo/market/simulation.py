"""Simulates every weekday from the first one, and gives out what became known in a span of days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from calculations.arrays import DAY, Days, Floats, day_at, row_until
from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, Dataset, Panel
from calculations.market.events import Event
from calculations.market.exchanges import Exchanges
from indexsite.demo.market.chance import FIRST_DAY, Timeline
from indexsite.demo.market.companies import COUNTRIES
from indexsite.demo.market.economy import Economy
from indexsite.demo.market.funds import BANK_INDEX, FUNDS, FUNDS_START, SPLIT_DAY, bank_index, fund_navs
from indexsite.demo.market.shares import Shares
from indexsite.demo.market.universe import ATTRIBUTES, Universe

NOTICE = timedelta(days=14)
_LONGEST_CLOSURE = timedelta(days=14)


class _Instrument(NamedTuple):
    instrument: str
    name: str
    currency: str
    exchange: str
    country: str
    known: date


def simulate(until: date, after: date | None = None) -> Dataset:
    """What becomes known after `after` (or ever), up to and including `until`.

    Spans that follow each other add up to exactly the whole. Events and new listings are known 14 days ahead.
    """
    after = max(after or date.min, FIRST_DAY - timedelta(days=1))
    if until <= after:
        return Dataset()
    # A company's price sinks for half a year before its insolvency, so the simulation must see that far.
    timeline = Timeline((until + timedelta(days=200)).year)
    economy = Economy(timeline)
    shares = Shares(economy)
    universe = Universe(economy, shares)
    navs, payouts = fund_navs(economy)
    instruments = sorted(_instruments(shares))
    exchanges = {line.instrument: line.exchange for line in instruments}
    rows = slice(row_until(timeline.days, after) + 1, row_until(timeline.days, until) + 1)
    days = timeline.days[rows]
    closes = shares.closes | navs | {BANK_INDEX: bank_index(economy)}
    # Calendars only blank out closes and put off ex-dates, so a day's update needs none of the past years'.
    calendars = Exchanges()
    is_open = {exchange: calendars.are_open(exchange, days) for exchange in set(exchanges.values()) - {""}}
    traded = {name: np.where(is_open.get(exchanges[name], True), closes[name][rows], np.nan) for name in closes}
    events = _announced(shares.events + payouts, exchanges, calendars, after, until)
    taxes = sorted((country.code, country.withholding_pct, None) for country in COUNTRIES.values())
    return Dataset(
        prices=_panel(days, traded),
        fx=_panel(days, {name: values[rows] for name, values in economy.fx().items()}),
        rates=_panel(days, {name: values[rows] for name, values in economy.rates().items()}),
        instruments=_records(
            "instruments", ((*row[:-1], "", None) for row in instruments if after < row.known <= until)
        ),
        withholding=_records("withholding", taxes if after < FIRST_DAY else ()),
        events=_records("events", (event[:7] for event in sorted(events, key=lambda event: event[:3]))),
        components=_records("components", ((*row, None) for row in universe.component_lists(after, until))),
        universe=_records("universe", universe.snapshots(after, until), ATTRIBUTES),
    )


def _instruments(shares: Shares) -> Iterator[_Instrument]:
    for company in shares.companies:
        country, known = company.country, max(day_at(shares.timeline.days, company.first_row) - NOTICE, FIRST_DAY)
        yield _Instrument(company.instrument, company.name, country.currency, country.exchange, country.code, known)
    yield _Instrument(BANK_INDEX, "Simulated US Bank Index", "USD", "XNYS", "US", FIRST_DAY)
    for fund in FUNDS:
        yield _Instrument(fund.instrument, fund.name, "EUR", "", "FR", FUNDS_START - NOTICE)
        yield _Instrument(fund.pocket, f"{fund.name}, side pocket", "EUR", "", "FR", SPLIT_DAY - NOTICE)


def _announced(
    events: Iterable[Event], exchanges: Mapping[str, str], calendars: Exchanges, after: date, until: date
) -> Iterator[Event]:
    """The events that become known in the span. One that is due on a holiday goes ex on the next trading day."""
    first, last = after + NOTICE, until + NOTICE
    days = np.arange(str(first - _LONGEST_CLOSURE), str(last + timedelta(days=1)), dtype=DAY)
    trading_days = {
        exchange: set((days[calendars.are_open(exchange, days)] if exchange else days).tolist())
        for exchange in set(exchanges.values())
    }
    for event in (event for event in events if first - _LONGEST_CLOSURE <= event.ex_date <= last):
        day = event.ex_date
        while day <= last and day not in trading_days[exchanges[event.instrument]]:
            day += timedelta(days=1)
        if first < day <= last:
            yield event._replace(ex_date=day)


def _panel(days: Days, series: Mapping[str, Floats]) -> Panel:
    names = tuple(sorted(name for name, values in series.items() if not np.isnan(values).all()))
    if not names:
        return Panel()
    values = np.column_stack([series[name] for name in names])
    filled = ~np.isnan(values).all(axis=1)
    return Panel(days[filled], names, values[filled])


def _records(kind: str, rows: Iterable[Sequence[object]], attributes: Sequence[str] = ()) -> pd.DataFrame:
    columns = RECORD_COLUMNS[kind] | dict.fromkeys(attributes, "object")
    frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    return frame.assign(_file="simulated data", _line=0).astype(columns | ORIGIN_COLUMNS)
