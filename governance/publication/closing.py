"""Brings a family's indices up to date: their history in one run, and from then on each day once it has closed."""

from contextlib import suppress
from datetime import date, timedelta

from calculations.arrays import ONE_DAY
from calculations.blocks.fields import listed
from calculations.definitions.dependencies import calculation_order
from calculations.definitions.needs import needs_to_start
from calculations.definitions.schema import Methodology
from calculations.engine import calculate, last_priced_day
from calculations.market.market import Market
from calculations.problems import Stop
from calculations.results import Calculation
from governance.audit import clock
from governance.audit.background import report_progress
from governance.catalogue.actions import follow_version_in_force, with_underlyings
from governance.catalogue.models import Family, Index
from governance.marketdata.store import last_batch, market_after
from governance.publication import inputs
from governance.publication.checks import Checks, Obstacle, earliest
from governance.publication.models import Run, Standing
from governance.publication.publishing import Outdated, publish
from governance.publication.rows import review_row
from governance.publication.standing import reviews_to_adopt, write_standing
from governance.publication.telling import mail_staff, tell_staff, unannounced_reviews

# Data that ends within a long weekend of the last cut-off has reached the present.
_PRESENT = timedelta(days=4)


def close_family(family: Family) -> None:
    follow_version_in_force(family)
    methodology, batch = family.methodology(), last_batch()
    market = market_after(batch)
    indices = {index.code: index for index in family.indices.all()}
    codes = [code for code in calculation_order(indices, with_underlyings([methodology])) if code in indices]
    with suppress(Outdated):  # whatever overtook this close has queued another
        for done, code in enumerate(codes):
            close = _Close(indices[code], methodology, market, batch)
            if not close.is_daily:  # a day is over before anyone could read of it
                report_progress(f"Calculating {code}", done / len(codes))
            close.run()


class _Close:
    def __init__(self, index: Index, methodology: Methodology, market: Market, batch: int) -> None:
        self.index, self.methodology, self.batch = index, methodology, batch
        self.now = clock.now()
        self.underlyings = inputs.last_underlying_runs(index)
        self.market = inputs.with_underlying_levels(market, self.underlyings)
        self.previous = index.runs.last()
        self.is_daily = Standing.objects.filter(index=index, is_daily=True).exists()
        self.rules = methodology.rules_on(index.code, self.now.date())
        self.until = min(self.rules.close.last_closed_day(self.now), index.ends_on or date.max)

    @property
    def first(self) -> date:
        """The first day that is still to be calculated."""
        return self.previous.until + ONE_DAY if self.previous else self.rules.start.date

    def run(self) -> None:
        is_daily = self.is_daily
        obstacles = [] if is_daily else self._history()
        if not obstacles:
            is_daily, obstacles = True, self._days()
        write_standing(self.index, self.rules, self.market, self.now, obstacles, is_daily=is_daily)
        if is_daily and obstacles and not obstacles[0].underlying:
            tell_staff(
                self.index, obstacles, is_late=obstacles[0].day <= self.rules.close.last_day_past_cut_off(self.now)
            )

    def _history(self) -> list[Obstacle]:
        """Days whose cut-off has passed, with no holds. Gives what keeps the index from reaching the present."""
        past = min(self.rules.close.last_day_past_cut_off(self.now), self.until)
        if past < self.first:
            return []
        if not self.previous and (missing := needs_to_start(self.methodology, self.index.code, self.market)):
            return [Obstacle(self.first, "waiting", f"It needs {listed(need.words() for need in missing)}.")]
        priced = last_priced_day(self.methodology, self.index.code, self.market)
        calculation = self._calculate(min(past, priced))
        self._publish(calculation, Run.Kind.HISTORY)
        if calculation.stop:
            return [Obstacle(self.first, "failed" if self.previous else "waiting", str(calculation.stop.problem))]
        if behind := self._waiting_for_underlyings(past - _PRESENT):
            return behind
        if priced < past - _PRESENT:
            return [Obstacle(self.first, "waiting", f"Its prices end on {priced}. It needs those of the days since.")]
        return []

    def _days(self) -> list[Obstacle]:
        if self.until < self.first and not self.previous:
            return []
        # Also when no day is due, since a review that fell into the history may still need its notice.
        calculation = self._calculate(self.until)
        try:
            obstacles = self._obstacles(calculation)
        except Stop as stop:  # an exchange without a calendar, so that nothing says whether a close is missing
            return [Obstacle(self.first, "failed", str(stop.problem))]
        if obstacles:
            calculation = self._calculate(obstacles[0].day - ONE_DAY)
        self._tell_of_skipped_days()
        self._publish(calculation, Run.Kind.CLOSE)
        return obstacles or self._waiting_for_underlyings(self.until)

    def _tell_of_skipped_days(self) -> None:
        """A day without its NAVs is no calculation day, so a feed that has died would otherwise hold nothing."""
        calendar, past = self.rules.calendar, min(self.rules.close.last_day_past_cut_off(self.now), self.until)
        if names := [name for name in calendar.priced if name not in self.market.indices]:
            due, market = calendar.scheduled(self.market, self.first, past), self.market.for_index(self.index.code)
            for name in names:
                for day in due[~market.has_value(name, due)].tolist():
                    text = f"{name} had no value by the cut-off, so the day is skipped. If it has one, send it."
                    mail_staff(f"{self.index.code} has no level on {day}", text, f"skipped {self.index.code} {day}")

    def _obstacles(self, calculation: Calculation) -> list[Obstacle]:
        last = self.index.levels.latest_revisions().last()
        stored = reviews_to_adopt(self.index, self.first)
        reviews = [*stored, *(review_row(self.index, review) for review in calculation.reviews)]
        checks = Checks(
            calculation, self.market, self.now, self.first, self.until, last.unrounded if last else None, reviews
        )
        obstacles = checks.first_obstacles()
        # A review's result is drafted only once the data up to its day has passed the checks.
        sound = [review for review in reviews if not obstacles or review.day < obstacles[0].day]
        for day, notice in unannounced_reviews(self.index, sound, calculation):
            if day <= self.until:
                message = "The result of its review is not published yet."
                obstacles.append(Obstacle(max(day, self.first), "held", message, link=notice.get_absolute_url()))
        return earliest(obstacles)

    def _waiting_for_underlyings(self, until: date) -> list[Obstacle]:
        needed = sorted(self.methodology.built_on(self.index.code, self.first))
        behind = [code for code in needed if (self.market.indices[code].as_of or date.min) < until]
        due = self.rules.calendar.scheduled(self.market, self.first, until).tolist() if behind else []
        return [
            Obstacle(due[0], "waiting", f"It is built on {code}, and waits for it.", underlying=code)
            for code in behind
            if due
        ]

    def _calculate(self, until: date) -> Calculation:
        return calculate(
            self.methodology, self.index.code, self.market, until, self.previous.state if self.previous else None
        )

    def _publish(self, calculation: Calculation, kind: Run.Kind) -> None:
        if calculation.as_of and calculation.as_of >= self.first:
            run = Run(
                index=self.index,
                kind=kind,
                previous=self.previous,
                until=calculation.as_of,
                last_batch=self.batch,
                last_version=self.methodology.versions[-1].number,
                underlyings=self.underlyings,
                sessions=self.market.exchanges.record(),
            )
            self.previous = publish(run, calculation)
