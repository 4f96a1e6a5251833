"""FX and interest rates: the last fixing on or before a day, and never one that is too old."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from calculations.arrays import NO_DAY, Days, Flags, Floats, as_days, day_at
from calculations.market.dataset import Panel, fx_series
from calculations.problems import Stop, suggestion
from calculations.rounding import round_quotes

_PENCE = "GBX"


def major_currency(currency: str) -> str:
    return "GBP" if currency == _PENCE else currency


def _in_major_units(currency: str) -> float:
    return 0.01 if currency == _PENCE else 1.0


@dataclass(frozen=True)
class Fixings:
    """One series as it was known on each of `days`. Before its first fixing, that is NaN and NaT."""

    series: str
    days: Days
    dated: Days
    values: Floats

    @classmethod
    def last_known(cls, panel: Panel, series: str, days: Days, decimals: int | None = None) -> "Fixings":
        dates, values = panel.series(series)
        rows = dates.searchsorted(days, side="right") - 1
        # Row -1 is the appended blank.
        dated, values = np.concatenate([dates, [NO_DAY]])[rows], np.concatenate([values, [np.nan]])[rows]
        return cls(series, days, dated, round_quotes(values, decimals))

    def within(self, max_age: int) -> Flags:
        """Whether each fixing is at most that many weekdays old. With 0, it must be of the very day."""
        usable: Flags = self.days == self.dated
        if max_age and (carried := ~usable & ~np.isnat(self.dated)).any():
            usable[carried] = np.busday_count(self.dated[carried] + 1, self.days[carried] + 1) <= max_age
        return usable

    def why_unusable(self, row: int, max_age: int) -> str:
        day = day_at(self.days, row)
        if np.isnat(self.dated[row]):
            return f"{self.series} has no fixing on or before {day}."
        if not max_age:
            return f"{self.series} has no fixing on {day}."
        return f"{self.series} was last fixed on {self.dated[row]}, more than {max_age} weekdays before {day}."


def interest_rates(panel: Panel, series: str, fixed_on: Days, used_on: Days, max_age: int) -> Fixings:
    fixings = Fixings.last_known(panel, series, fixed_on)
    for row in np.flatnonzero(~fixings.within(max_age))[:1]:
        cause = fixings.why_unusable(int(row), max_age)
        hint = "" if series in panel.columns else suggestion(series, panel.names)
        raise Stop(day_at(used_on, row), f"The rate {cause}{hint} Add its fixings, or amend the index to another rate.")
    return fixings


@dataclass(frozen=True)
class Conversion:
    """Units of `target` for one of `source` on each day, NaN where no route has usable fixings."""

    source: str
    target: str
    days: Days
    rates: Floats
    # Each route that was tried: its legs, and the days on which it gave the rate.
    routes: tuple[tuple[tuple[Fixings, ...], Flags], ...]
    max_age: int

    def legs(self, row: int) -> tuple[Fixings, ...]:
        return next((legs for legs, taken in self.routes if taken[row]), ())

    def why_missing(self, row: int) -> str:
        lead = f"There is no FX rate from {self.source} to {self.target} for {day_at(self.days, row)}"
        stale = [leg for legs, _ in self.routes for leg in legs if not leg.within(self.max_age)[row]]
        if stale:
            return f"{lead}: {stale[0].why_unusable(row, self.max_age)}"
        return f"{lead}: the FX data quotes neither that pair nor both against a third currency."


class FxRates:
    """Converts by the pair as quoted, else by its inverse, else through a third currency, EUR first."""

    def __init__(self, panel: Panel, decimals: int | None, max_age: int) -> None:
        self._panel = panel
        self.decimals = decimals
        self.max_age = max_age
        self._spots: dict[tuple[str, str, date], float] = {}

    def convert(
        self, source: str, target: str, days: Days, tenor: str = "spot", max_age: int | None = None
    ) -> Conversion:
        max_age = self.max_age if max_age is None else max_age
        rates = np.full(len(days), np.nan)
        routes = []
        unserved = np.ones(len(days), bool)
        # The route is chosen day by day, so that a pair which starts to be quoted later changes no earlier rate.
        for route in self._routes(major_currency(source), major_currency(target), tenor):
            legs = tuple(Fixings.last_known(self._panel, series, days, self.decimals) for series, _ in route)
            taken, is_live = unserved.copy(), unserved.copy()
            product = np.full(len(days), _in_major_units(source) / _in_major_units(target))
            for leg, (_, inverted) in zip(legs, route, strict=True):
                taken &= leg.within(max_age) & (leg.values > 0)
                is_live &= leg.within(self.max_age) & (leg.values > 0)
                product = np.divide(product, leg.values, where=taken, out=product) if inverted else product * leg.values
            rates[taken] = product[taken]
            routes.append((legs, taken))
            # Where the day's own fixing is required, a gap in a live pair is not filled from another source's cross.
            unserved &= ~(taken | is_live)
            if not unserved.any():
                break
        return Conversion(source, target, days, rates, tuple(routes), max_age)

    def spot(self, source: str, target: str, day: date, needed_on: date) -> float:
        if source == target:
            return 1.0
        if (source, target, day) not in self._spots:
            conversion = self.convert(source, target, as_days(day))
            if np.isnan(conversion.rates[0]):
                raise Stop(needed_on, conversion.why_missing(0))
            self._spots[source, target, day] = float(conversion.rates[0])
        return self._spots[source, target, day]

    @cached_property
    def _third_currencies(self) -> list[str]:
        quoted = {name[start : start + 3] for name in self._panel.names for start in (0, 3)}
        return sorted(quoted, key=lambda currency: (currency != "EUR", currency))

    def _routes(self, source: str, target: str, tenor: str) -> Iterator[tuple[tuple[str, bool], ...]]:
        def quotes(base: str, counter: str) -> list[tuple[str, bool]]:
            both_ways = (fx_series(base + counter, tenor), False), (fx_series(counter + base, tenor), True)
            return [quote for quote in both_ways if quote[0] in self._panel.columns]

        if source == target:
            yield ()
            return
        yield from ((quote,) for quote in quotes(source, target))
        for third in self._third_currencies:
            yield from ((first, second) for first in quotes(source, third) for second in quotes(third, target))
