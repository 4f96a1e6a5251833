"""The days on which exchanges are open, recorded as they are used so that a run can be repeated."""

import threading
from collections.abc import Mapping
from datetime import date

import numpy as np

from calculations.arrays import DAY, Days, Flags
from calculations.problems import Stop

# Exchange -> year -> a bit for each day of that year, in hex.
RecordedSessions = dict[str, dict[str, str]]

_library_years: dict[tuple[str, int], Flags] = {}
_library_lock = threading.Lock()
# Several years cost little more than one, and schedules look ahead.
_YEARS_AT_ONCE = 10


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


def _build_years(exchange: str, first: int) -> None:
    from calculations.market.holidays import Rules  # slow to import, and many indices need no exchange

    rules = Rules(exchange)
    if first not in rules.years:
        cause = f"The holidays of {exchange} in {first} are not known to the installed exchange-calendars package."
        raise Stop(date(first, 1, 1), cause)
    years = range(first, min(first + _YEARS_AT_ONCE, rules.years.stop))
    days = list(map(_days_of, years))
    flags = np.split(rules.are_open(np.concatenate(days)), np.cumsum(list(map(len, days))))
    for year, are_open in zip(years, flags, strict=False):
        _library_years.setdefault((exchange, year), are_open)
