"""When things happen: days that recur, and a review's way from selection to adoption."""

import calendar
from abc import abstractmethod
from datetime import date, timedelta
from typing import Annotated, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from calculations.arrays import DAY, Days
from calculations.blocks.block import Context
from calculations.blocks.fields import Exchange, Rule, WholeNumber, counted, listed, ordinal
from calculations.problems import Stop

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_ALL_MONTHS = tuple(range(1, 13))


class EveryDay(Rule):
    """Each calculation day."""

    day: Literal["every"]

    def words(self) -> str:
        return "every calculation day"

    def days(self, context: Context, after: date, until: date) -> Days:
        return context.calendar.scheduled(context.market, after + timedelta(days=1), until)


class _Monthly(Rule):
    months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)] = _ALL_MONTHS
    """The months in which it falls, from 1 to 12."""
    offset: Annotated[int, Field(ge=-60, le=60)] = 0
    """Calculation days to move on from that day, or back if negative."""
    exchanges: tuple[Exchange, ...] = ()
    """Exchanges that must be open too, for a day to count."""

    @abstractmethod
    def _name(self) -> str: ...

    @abstractmethod
    def _rows(self, days: Days, months: Days) -> list[int]:
        """The row of `days` on which it falls in each of the months."""

    def words(self) -> str:
        months = "each month" if self.months == _ALL_MONTHS else listed(calendar.month_name[m] for m in self.months)
        words = f"the {self._name()} of {months}"
        if self.offset:
            words = f"{counted(abs(self.offset), 'calculation day')} {'after' if self.offset > 0 else 'before'} {words}"
        return words + (f", counting only days with {listed(self.exchanges)} open" if self.exchanges else "")

    def days(self, context: Context, after: date, until: date) -> Days:
        margin = timedelta(days=2 * abs(self.offset) + 10)
        first = np.datetime64(after - margin, "M")
        last = np.datetime64(until + margin if self._looks_ahead() else until, "M")
        months = np.arange(first, last + 1)
        since, end = np.array([first.astype(DAY), (last + 1).astype(DAY) - 1]).tolist()
        scheduled = context.calendar.scheduled(context.market, since, end, self.exchanges)
        rows = self._rows(scheduled, months[[month.month in self.months for month in months.tolist()]])
        days = scheduled[[row + self.offset for row in rows if 0 <= row + self.offset < len(scheduled)]]
        return np.unique(days[(days > np.datetime64(after)) & (days <= np.datetime64(until))])

    def _looks_ahead(self) -> bool:
        return self.offset < 0


class MonthEdge(_Monthly):
    """The first or last calculation day of a month."""

    day: Literal["first", "last"]

    def _name(self) -> str:
        return f"{self.day} calculation day"

    def _rows(self, days: Days, months: Days) -> list[int]:
        edges = zip(days.searchsorted(months.astype(DAY)), days.searchsorted((months + 1).astype(DAY)), strict=True)
        return [int(first if self.day == "first" else end - 1) for first, end in edges if end > first]


class NthWeekday(_Monthly):
    """A weekday of a month, such as its third Friday."""

    day: Weekday
    nth: Annotated[Literal[1, 2, 3, 4, "last"], WholeNumber]
    """Which of that weekday in the month: 1 to 4, or last."""
    if_closed: Literal["next", "previous"] = "next"
    """The calculation day that is taken instead, if that day is none."""

    def _name(self) -> str:
        return f"{'last' if self.nth == 'last' else ordinal(self.nth)} {self.day.title()}"

    def _looks_ahead(self) -> bool:
        return self.offset < 0 or self.if_closed == "previous"

    def _rows(self, days: Days, months: Days) -> list[int]:
        weekmask = [int(name == self.day) for name in get_args(Weekday)]
        starts, steps = (months + 1, -1) if self.nth == "last" else (months, self.nth - 1)
        wanted = np.busday_offset(starts.astype(DAY), steps, roll="forward", weekmask=weekmask)
        rows = days.searchsorted(wanted) if self.if_closed == "next" else days.searchsorted(wanted, side="right") - 1
        return list(rows.tolist())


RecurringDay = Annotated[EveryDay | MonthEdge | NthWeekday, Field(discriminator="day")]


class Timetable(NamedTuple):
    fixing_day: date
    adoption_day: date


class Schedule(Rule):
    """When a basket is reviewed, and when it takes the result on."""

    review: RecurringDay
    """The days of the reviews."""
    adopt_on: RecurringDay | None = None
    """The result is adopted at the close of the first such day from the review on."""
    adopt_after_days: Annotated[int, Field(ge=0, le=60)] = 0
    """Or it is adopted this many calculation days after the review."""
    wait_for_exchanges: bool = False
    """Whether adoption moves on to a day on which the exchanges of all members and newcomers are open."""
    fix_days_before: Annotated[int, Field(ge=0, le=60)] = 0
    """Shares are fixed this many calculation days before their adoption, but never before the review."""

    @model_validator(mode="after")
    def _has_one_adoption_rule(self) -> Self:
        if self.adopt_on and self.adopt_after_days:
            raise ValueError("takes adopt_on or adopt_after_days, but not both")
        return self

    def sentence(self) -> str:
        adoption = "at that day's close"
        if self.adopt_on:
            adoption = f"at the close of {self.adopt_on.words()}"
        elif self.adopt_after_days:
            adoption = f"at the close {counted(self.adopt_after_days, 'calculation day')} later"
        if self.wait_for_exchanges:
            adoption += ", or of the next day on which the exchanges of all members and newcomers are open"
        fixing = f" Shares are fixed {counted(self.fix_days_before, 'calculation day')} before that."
        return f"on {self.review.words()}, and takes effect {adoption}.{fixing if self.fix_days_before else ''}"

    def timetable(self, context: Context, review_day: date, names: set[str]) -> Timetable:
        # An underlying index has no exchange, even where an instrument of that name has one.
        listed_names = frozenset(names.difference(context.market.indices) if self.wait_for_exchanges else ())
        key = self, context.calendar, review_day, listed_names
        return context.market.shared(key, lambda: self._timetable(context, review_day, names))

    def _timetable(self, context: Context, review_day: date, names: set[str]) -> Timetable:
        market, shift = context.market, context.calendar.shift
        adoption_day = review_day
        if self.adopt_on:
            adoption_day = next_day(self.adopt_on, context, review_day - timedelta(days=1))
        elif self.adopt_after_days:
            adoption_day = shift(market, review_day, self.adopt_after_days)
        if self.wait_for_exchanges:
            exchanges = {context.quotes.listing(name, review_day).exchange for name in names}
            adoption_day = shift(market, adoption_day, 0, sorted(exchanges - {""}))
        fixing_day = shift(market, adoption_day, -self.fix_days_before) if self.fix_days_before else adoption_day
        return Timetable(max(fixing_day, review_day), adoption_day)


def next_day(rule: RecurringDay, context: Context, after: date) -> date:
    """The first such day after `after`. It looks no further ahead than it must, as calendars come to an end."""
    until = after
    while until < after + timedelta(days=800):
        until = (until + timedelta(days=1)).replace(day=28) + timedelta(days=4)
        until -= timedelta(days=until.day)
        if len(days := rule.days(context, after, until)):
            day: date = days[0].item()
            return day
    raise Stop(after, f"The calendar has no day after {after} that is {rule.words()}.")
