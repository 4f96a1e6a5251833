"""An index's calculation days."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from calculations.arrays import DAY, Days
from calculations.blocks.fields import Exchange, Name, Rule, counted, listed
from calculations.market.market import Market
from calculations.problems import Stop

_LEAP_YEAR = 2000


def _closure(text: str) -> str:
    in_full = text if len(text) > 5 else f"{_LEAP_YEAR}-{text}"
    with suppress(ValueError):
        if date.fromisoformat(in_full).isoformat() == in_full:  # other ISO spellings would match no day
            return text
    raise ValueError("must be a date such as 2024-12-24, or 12-24 for every year")


def _closure_in_words(text: str) -> str:
    if len(text) > 5:
        return text
    day = date.fromisoformat(f"{_LEAP_YEAR}-{text}")
    return f"{day.day} {day:%B}"


class Calendar(Rule):
    """The days on which the index has a level. Left empty, that is every weekday."""

    exchanges: tuple[Exchange, ...] = ()
    """Exchanges that must all be open. A day with an early close counts as open."""
    priced: tuple[Name, ...] = ()
    """Instruments or underlying indices that must all have a value of that very day."""
    closed_on: tuple[Annotated[str, AfterValidator(_closure)], ...] = ()
    """Extra closures: a date, or a month and day (12-25) for every year."""
    weekends: bool = False
    """Whether Saturdays and Sundays count. Where exchanges are named, their own weeks decide."""

    def sentence(self) -> str:
        conditions = []
        if self.exchanges:
            conditions.append(f"{listed(self.exchanges)} {'is' if len(self.exchanges) == 1 else 'are all'} open")
        if self.priced:
            conditions.append(f"{listed(self.priced)} {'has' if len(self.priced) == 1 else 'each have'} a value")
        days = "every day" if self.weekends or self.exchanges else "every weekday"
        days += f" on which {listed(conditions)}" if conditions else ""
        days += f", except {listed(map(_closure_in_words, self.closed_on))}" if self.closed_on else ""
        return f"The index is calculated on {days}."

    def scheduled(self, market: Market, first: date, last: date, exchanges: Iterable[str] = ()) -> Days:
        """The days that can be known in advance, so whether or not prices then arrive."""
        days = np.arange(np.datetime64(first), np.datetime64(last) + 1, dtype=DAY)
        keep = market.are_open((*self.exchanges, *exchanges), days)
        if not (self.weekends or self.exchanges):
            keep &= np.is_busday(days)
        if self.closed_on:
            written = days.astype(str).tolist()
            keep &= np.array([day not in self.closed_on and day[5:] not in self.closed_on for day in written], bool)
        scheduled: Days = days[keep]
        return scheduled

    def days(self, market: Market, first: date, last: date) -> Days:
        days = self.scheduled(market, first, last)
        for instrument in self.priced:
            days = days[market.has_value(instrument, days)]
        return days

    def days_before(self, market: Market, day: date, count: int) -> Days:
        """The last `count` calculation days before `day`."""
        for reach in (1.5, 3, 8):  # a short reach first, as calendars are not known for all years
            days = self.days(market, day - timedelta(days=int(count * reach) + 10), day - timedelta(days=1))
            if len(days) >= count:
                return days[len(days) - count :]
        history = counted(count, "calculation day")
        raise Stop(
            day,
            f"The rules need {history} before {day}, but {listed(self.priced or ['the calendar'])} give {len(days)}.",
        )

    def shift(self, market: Market, day: date, count: int, exchanges: Iterable[str] = ()) -> date:
        """The scheduled day `count` after `day`, or before it. With 0, the first one on or after it."""
        for reach in (2 * abs(count) + 7, 8 * abs(count) + 60):
            if count < 0:
                days = self.scheduled(market, day - timedelta(reach), day - timedelta(1), exchanges)[::-1]
            else:
                days = self.scheduled(market, day + timedelta(min(count, 1)), day + timedelta(reach), exchanges)
            if len(days) >= (wanted := max(abs(count), 1)):
                shifted: date = days[wanted - 1].item()
                return shifted
        raise Stop(day, f"The calendar has too few calculation days near {day} to follow the schedule.")
