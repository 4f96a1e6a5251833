"""The days on which exchanges are open, recorded as they are used so that a run can be repeated."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date

import numpy as np
import pandas as pd

from calculations.arrays import DAY, Days, Flags
from calculations.problems import Stop, suggestion

# Exchange -> year -> a bit for each day of that year, in hex.
RecordedSessions = dict[str, dict[str, str]]

_library_years: dict[tuple[str, int], Flags] = {}
_library_lock = threading.Lock()
# Building a calendar costs much the same for one year as for several, and schedules look ahead.
_YEARS_AHEAD = 12


class Exchanges:
    """Opening days by MIC. Those in `recorded` are taken as they stand, whatever the library says today."""

    def __init__(self, recorded: Mapping[str, Mapping[str, str]] | None = None) -> None:
        self._recorded = recorded or {}
        self._used: dict[tuple[str, int], Flags] = {}

    def are_open(self, exchange: str, days: Days) -> Flags:
        if not len(days):
            return np.zeros(0, bool)
        years = range(days.min().item().year, days.max().item().year + 1)
        flags = np.concatenate([self._year(exchange, year) for year in years])
        are_open: Flags = flags[(days - np.datetime64(date(years[0], 1, 1))).astype(int)]
        return are_open

    def record(self) -> RecordedSessions:
        record: RecordedSessions = {}
        for (exchange, year), flags in sorted(self._used.items()):
            record.setdefault(exchange, {})[str(year)] = np.packbits(flags).tobytes().hex()
        return record

    def _year(self, exchange: str, year: int) -> Flags:
        if (exchange, year) not in self._used:
            if bits := self._recorded.get(exchange, {}).get(str(year)):
                packed = np.frombuffer(bytes.fromhex(bits), np.uint8)
                self._used[exchange, year] = np.unpackbits(packed, count=len(_days_of(year))).astype(bool)
            else:
                self._used[exchange, year] = _library_year(exchange, year)
        return self._used[exchange, year]


def _days_of(year: int) -> Days:
    return np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype=DAY)


def _library_year(exchange: str, year: int) -> Flags:
    with _library_lock:
        if (exchange, year) not in _library_years:
            _build_years(exchange, year)
        return _library_years[exchange, year]


@contextmanager
def _holidays_of(first: int, last: int) -> Iterator[None]:
    """By default, pandas works out each holiday from 1970 to 2200, which takes nine tenths of a calendar's time."""
    from pandas.tseries.holiday import AbstractHolidayCalendar as Holidays

    default = Holidays.start_date, Holidays.end_date
    Holidays.start_date, Holidays.end_date = pd.Timestamp(first, 1, 1), pd.Timestamp(last, 12, 31)
    try:
        yield
    finally:
        Holidays.start_date, Holidays.end_date = default


def _build_years(exchange: str, first: int) -> None:
    import exchange_calendars  # slow to import, and many indices need no exchange

    def build(last: int) -> None:
        with _holidays_of(first - 1, last + 1):
            calendar = exchange_calendars.get_calendar(exchange, start=f"{first}-01-01", end=f"{last}-12-31")
        sessions = calendar.sessions.to_numpy().astype(DAY)
        for year in range(first, last + 1):
            _library_years[exchange, year] = np.isin(_days_of(year), sessions)

    known = exchange_calendars.get_calendar_names()
    if exchange not in known:
        raise Stop(date.min, f"There is no calendar for the exchange {exchange}.{suggestion(exchange, known)}")
    for last in range(first + _YEARS_AHEAD, first - 1, -1):
        try:
            return build(last)
        except ValueError:  # outside the years for which the library has this exchange's holidays
            continue
    raise Stop(
        date(first, 1, 1),
        f"The holidays of {exchange} in {first} are not known to the installed exchange-calendars package.",
    )
