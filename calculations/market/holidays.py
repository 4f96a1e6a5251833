"""An exchange's opening days, from the rules in exchange-calendars.

The library's own calendars work out every holiday from 1970 to 2200 and the hours of every session, which takes
many times as long as the days of a few years. A test holds the two equal for every exchange.
"""

import operator
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from datetime import date, datetime
from functools import cache, reduce
from typing import Any, Self

import numpy as np
import pandas as pd
from exchange_calendars import ExchangeCalendar, calendar_utils
from exchange_calendars.pandas_extensions import korean_holiday
from pandas.tseries.holiday import Holiday

from calculations.arrays import YEARS, Days, Flags, as_days
from calculations.problems import Stop, suggestion


class Rules:
    def __init__(self, exchange: str) -> None:
        if exchange not in (known := calendar_utils.get_calendar_names()):
            raise Stop(date.min, f"There is no calendar for the exchange {exchange}.{suggestion(exchange, known)}")
        kind = calendar_utils.global_calendar_dispatcher._calendar_factories[calendar_utils.resolve_alias(exchange)]
        # The rules are properties of the class, and it is `__init__` that builds the schedule.
        self._calendar: ExchangeCalendar = kind.__new__(kind)

    @property
    def years(self) -> range:
        """Those whose holidays are known in full."""
        first, last, day = self._calendar.bound_min(), self._calendar.bound_max(), pd.Timedelta(days=1)
        return range((first - day).year + 1 if first else YEARS.start, (last + day).year if last else YEARS.stop)

    def are_open(self, days: Days) -> Flags:
        """The days are in ascending order."""
        flags = np.is_busday(days, self._calendar.weekmask)
        for first, last, weekmask in self._calendar.special_weekmasks or ():
            within = (days >= np.datetime64(first or date.min)) & (days <= np.datetime64(last))
            flags[within] = np.is_busday(days[within], weekmask)
        holidays: list[Any] = list(map(pd.Timestamp, self._calendar.adhoc_holidays))
        # A holiday can be observed in the year before or after its own.
        years = range(days[0].item().year - 1, days[-1].item().year + 2)
        with _korean_rules_afresh():
            for rule in getattr(self._calendar.regular_holidays, "rules", ()):
                holidays += _holidays(rule, years)
        return flags & ~np.isin(days, as_days(*holidays))


def _holidays(rule: Any, years: range) -> Iterable[datetime]:
    first, last = pd.Timestamp(years[0], 1, 1), pd.Timestamp(years[-1], 12, 31)
    first, last = max(first, rule.start_date or first), min(last, rule.end_date or last)
    if first > last:
        return []
    if type(rule) is not Holiday or rule.year or getattr(rule, "exclude_dates", None) is not None:
        rule = copy(rule)
        rule.start_date, rule.end_date = first, last  # or it would go through every year of its own span
        return list(rule.dates(first, last))
    # As `rule.dates` does it, but an index of a dozen dates costs more than the dates themselves.
    days = (_observed(rule, pd.Timestamp(year, rule.month, rule.day)) for year in years)
    return [day for day in days if day and first <= day <= last and day.weekday() in (rule.days_of_week or range(7))]


def _observed(rule: Any, day: pd.Timestamp) -> Any:
    if rule.observance:
        return rule.observance(day)
    offsets = rule.offset if isinstance(rule.offset, list) else [rule.offset]
    return day if rule.offset is None else reduce(operator.add, offsets, day)


class _Memory(dict[datetime, object]):
    """Stands in for a Series that grows by one date at a time."""

    @property
    def index(self) -> Self:
        return self


@contextmanager
def _korean_rules_afresh() -> Iterator[None]:
    """These rules remember their substitute holidays, also those of a year of which they saw only a part.

    Left alone, they would open Seoul on 6 May 2025 or not, depending on which years had been asked for before.
    """
    stand_ins = (
        (korean_holiday.KoreanHoliday, "_computed_holidays", _Memory()),
        (korean_holiday.KoreanHoliday, "_alternate_holidays_cache", _Memory()),
        # Each new converter adds up the days since the year 1000.
        (korean_holiday, "KoreanLunarCalendar", cache(korean_holiday.KoreanLunarCalendar)),
    )
    with ExitStack() as restoring:
        for owner, name, stand_in in stand_ins:
            restoring.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, stand_in)
        yield
