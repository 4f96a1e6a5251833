"""One instrument on one day: its price, carried across events if need be, and what an event on it is worth."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from calculations.arrays import ONE_DAY, Floats, day_at, row_until
from calculations.market.events import REMOVALS, SPIN_OFFS, Event, ex_price
from calculations.market.fixings import FxRates
from calculations.market.market import Market
from calculations.market.records import Listing
from calculations.problems import Stop, suggestion
from calculations.rounding import round_quotes


class Quotes:
    def __init__(self, market: Market, fx: FxRates, decimals: int | None) -> None:
        self.market = market
        self.fx = fx
        self.decimals = decimals

    def rounded(self, closes: Floats, instruments: Sequence[str]) -> Floats:
        """Closes, a column for each instrument, as the rules round them. Our own indices' levels are no quotes."""
        if self.decimals is None:
            return closes
        return np.where(
            [name in self.market.indices for name in instruments], closes, round_quotes(closes, self.decimals)
        )

    def listing(self, instrument: str, day: date) -> Listing:
        if listing := self.market.listing(instrument, day):
            return listing
        hint = suggestion(instrument, self.market.records.listings.keys() - {instrument})
        raise Stop(day, f"{instrument} has no row in the instruments file that holds on {day}.{hint}")

    def price(self, instrument: str, day: date) -> float:
        """The last close, moved to its theoretical ex price for every event since. NaN if there is none."""
        price, dated = self._last_close(instrument, day)
        if math.isnan(price):
            return price
        for event in self.market.records.events_of(instrument, dated, day):
            price = self.after(event, price, event.ex_date - ONE_DAY)
        return price

    def set_price(self, repricing: Event, day: date) -> float:
        """The price that an adjustment has set, which is carried across later events as a close of its date is."""
        price = repricing.amount or 0.0
        for event in self.market.records.events_of(repricing.instrument, date.min, day):
            if event.type in REMOVALS:  # a frozen line ignores later events, and so must its price
                break
            if event.ex_date > repricing.ex_date:
                price = self.after(event, price, event.ex_date - ONE_DAY)
        return price

    def after(self, event: Event, price: float, day: date) -> float:
        """The price after `event`, on gross amounts, with the closes and FX rates of `day`."""
        return ex_price(event, price, self.worth(event, day))

    def worth(self, event: Event, day: date, other_price: float | None = None) -> float:
        """The event's amount or, for a spin-off, the price of a new share, in the instrument's currency."""
        if event.type in SPIN_OFFS:
            amount = self.other_price(event, day) if other_price is None else other_price
            currency = self.listing(event.other, event.ex_date).currency
        elif event.amount and event.currency and event.type != "merger":
            amount, currency = event.amount, event.currency
        else:
            return event.amount or 0.0
        return amount * self.fx.spot(currency, self.listing(event.instrument, day).currency, day, event.ex_date)

    def other_price(self, spin_off: Event, day: date) -> float:
        price = self.price(spin_off.other, day)
        return self._stated_price(spin_off) if math.isnan(price) else price

    def _stated_price(self, spin_off: Event) -> float:
        if not (spin_off.amount and spin_off.currency):
            return spin_off.amount or 0.0
        own = self.listing(spin_off.other, spin_off.ex_date).currency
        return spin_off.amount * self.fx.spot(spin_off.currency, own, spin_off.ex_date - ONE_DAY, spin_off.ex_date)

    def _last_close(self, instrument: str, day: date) -> tuple[float, date]:
        dates, closes = self.market.closes(instrument)
        if (row := row_until(dates, day)) >= 0:
            return float(self.rounded(closes[row : row + 1], [instrument])[0]), day_at(dates, row)
        spin_off = self.market.records.spin_offs.get(instrument)
        if spin_off and spin_off.ex_date <= day:
            return self._stated_price(spin_off), spin_off.ex_date
        return math.nan, day
