"""What keeps a calculated level from being published: data that may yet arrive, and the checks that hold it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from calculations.arrays import as_days
from calculations.blocks.fields import percent
from calculations.definitions.schema import IndexRules
from calculations.market.market import Market
from calculations.results import Calculation, Level
from calculations.working import Input
from governance.announcements.holds import unchecked_events
from governance.marketdata.models import Suspension
from governance.marketdata.suspensions import is_suspended
from governance.publication.models import Release, Review


class Obstacle(NamedTuple):
    day: date
    state: Literal["waiting", "held", "failed"]
    message: str
    # The same for every index that it holds, and no longer the same once the data has changed. Staff release by it.
    cause: str = ""
    instrument: str = ""
    # The notice whose check would settle it.
    link: str = ""
    # The index that it only waits for, and about which staff are told.
    underlying: str = ""


def earliest(obstacles: Iterable[Obstacle]) -> list[Obstacle]:
    """Those of the first day that has any."""
    ordered = sorted(obstacles)
    return [obstacle for obstacle in ordered if obstacle.day == ordered[0].day]


@dataclass(frozen=True)
class Checks:
    calculation: Calculation
    market: Market
    now: datetime
    first: date
    until: date
    last_level: float | None
    # Those that are still to be adopted, stored or not.
    reviews: Sequence[Review]

    def first_obstacles(self) -> list[Obstacle]:
        """All that stands in the way of the earliest day that has anything in its way."""
        released = set(Release.objects.filter(day__gte=self.first).values_list("day", "cause"))
        found = [*self._stop(), *self._findings(), *self._levels(), *self._unpriced_days(), *self._unchecked_events()]
        return earliest({one for one in found if one.state != "held" or (one.day, one.cause) not in released})

    def _rules(self, day: date) -> IndexRules:
        return self.calculation.methodology.rules_on(self.calculation.code, day)

    def _is_before_cut_off(self, day: date) -> bool:
        return day > self._rules(day).close.last_day_past_cut_off(self.now)

    def _stop(self) -> Iterator[Obstacle]:
        if stop := self.calculation.stop:
            day = min(max(stop.day, self.first), self.until)
            yield Obstacle(day, "waiting" if self._is_before_cut_off(day) else "failed", str(stop.problem))

    def _findings(self) -> Iterator[Obstacle]:
        for day, kind, subject, message in self.calculation.findings:
            if kind == "suspect":
                days, closes = self.market.closes(subject)
                last_two = closes[days <= np.datetime64(day)][-2:].tolist()
                yield Obstacle(day, "held", message, f"suspect {subject} {last_two}", subject)
            elif kind == "disrupted" and self._is_before_cut_off(day):
                yield Obstacle(day, "waiting", message.partition("has no level. ")[2] or message)

    def _levels(self) -> Iterator[Obstacle]:
        previous, code = self.last_level, self.calculation.code
        for level in self.calculation.levels():
            yield from (obstacle for value in _carried(level) if (obstacle := self._missing(level.day, value)))
            limit = self._rules(level.day).close.max_move
            if previous and abs(move := level.unrounded / previous - 1) > limit:
                message = f"{code} would move by {move:+.1%}, to {level.published}. Its limit is {percent(limit)}."
                yield Obstacle(level.day, "held", message, f"move {code} {level.published}")
            previous = level.unrounded

    def _missing(self, day: date, value: Input) -> Obstacle | None:
        may_arrive = self._is_before_cut_off(day)
        if value.kind != "price":
            message = f"{value.series} has no fixing of {value.wanted}."
            return Obstacle(day, "waiting", message) if may_arrive and np.is_busday(value.wanted) else None
        listing = self.market.listing(value.series, day)
        if value.dated is None or listing is None or value.series in self.market.indices:
            return None  # a line that has not begun to trade, or an index of ours that has no such day
        if value.series in self._ever_suspended and is_suspended(value.series, day):
            return None
        if not listing.exchange:
            # Where a calendar names the funds that must have a value, the rules carry the others.
            waits = may_arrive and not self._rules(day).calendar.priced
            return Obstacle(day, "waiting", f"{value.series} has no value of {day}.") if waits else None
        if not self._is_open(listing.exchange, day):
            return None
        message = f"{value.series} has no close of {day}, although {listing.exchange} was open."
        return Obstacle(day, "waiting" if may_arrive else "held", message, f"missing {value.series}", value.series)

    @cached_property
    def _ever_suspended(self) -> set[str]:
        """Until the day's data has come, every close is missing, and a query for each would be too slow."""
        return set(Suspension.objects.values_list("instrument", flat=True))

    def _is_open(self, exchange: str, day: date) -> bool:
        market = self.market
        return market.shared(("open", exchange, day), lambda: bool(market.are_open([exchange], as_days(day))[0]))

    def _unpriced_days(self) -> Iterator[Obstacle]:
        """A day without a NAV is no calculation day, but that is certain only once its cut-off has passed."""
        calendar = self._rules(self.until).calendar
        for day in (
            calendar.scheduled(self.market, self._first_open_day, self.until).tolist() if calendar.priced else ()
        ):
            for name in calendar.priced:
                if not self.market.for_index(self.calculation.code).has_value(name, as_days(day))[0]:
                    yield Obstacle(day, "waiting", f"{name} has no value of {day}.")

    def _unchecked_events(self) -> Iterator[Obstacle]:
        for ex_date, instrument, notice in unchecked_events(self.first, self.until):
            level = next((level for level in self.calculation.levels() if level.day >= ex_date), None)
            if level and (instrument in level.composition().instruments or instrument in self._joining(level.day)):
                message = f"An event on {instrument} for {ex_date} still waits for its second check."
                yield Obstacle(level.day, "held", message, link=notice.get_absolute_url())

    def _joining(self, day: date) -> set[str]:
        under_way = (review for review in self.reviews if review.day < day <= (review.adoption_day or date.min))
        return {name for review in under_way for name in review.weights}

    @cached_property
    def _first_open_day(self) -> date:
        return max(self.first, self._rules(self.until).close.last_day_past_cut_off(self.now) + timedelta(days=1))


def _carried(level: Level) -> set[Input]:
    """Also for the names that come in at this close, whose price fixes their shares."""
    joining = level.adoption.holding.inputs(carried_only=True) if level.adoption else ()
    return {*level.inputs(carried_only=True), *joining}
