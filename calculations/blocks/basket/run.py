"""Takes a basket through its days. Shares change at events and adoptions, and between those a level is one product."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np

from calculations.arrays import Days, as_days, day_at, row_from
from calculations.blocks.basket.book import Book, BookState
from calculations.blocks.basket.rules import BasketRules
from calculations.blocks.block import BlockState, Context, Saved, Track
from calculations.blocks.schedule import Schedule, Timetable
from calculations.blocks.selection.ranked import RankedSelection
from calculations.blocks.selection.review import Reviewing, handed_on
from calculations.blocks.suspects import note_suspect_moves
from calculations.market.events import ADJUSTMENTS, REPLACEMENT, REPRICING, Event
from calculations.market.pricing import Pricing
from calculations.problems import Stop
from calculations.working import Adoption, AppliedEvent, Finding, Holding, Review


class Basket(BasketRules):
    """Index shares in some instruments, adjusted for corporate actions and renewed at reviews."""

    def advance(self, context: Context, days: Days, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        return _Run(self, context, days, saved, level).advance()


class _Pending(BlockState):
    """A review's result on its way to adoption: new weights, or each leaver's successor."""

    review_day: date
    timetable: Timetable
    weights: dict[str, float] = {}
    successors: dict[str, str | None] | None = None
    fixed: BookState | None = None

    @property
    def names(self) -> set[str]:
        return {
            *self.weights,
            *filter(None, (self.successors or {}).values()),
            *(self.fixed.shares if self.fixed else ()),
        }

    def replace(self, replacement: Event) -> None:
        self.weights = handed_on(self.weights, replacement)
        if self.successors:
            old, new = replacement.instrument, replacement.other
            self.successors = {
                new if leaver == old else leaver: new if successor == old else successor
                for leaver, successor in self.successors.items()
            }


class _State(BlockState):
    level: float
    currency: str
    book: BookState
    members: list[str]
    pending: list[_Pending] = []


class _Run:
    def __init__(self, rules: BasketRules, context: Context, days: Days, saved: Saved | None, level: float) -> None:
        self.rules, self.context, self.journal, self.days = rules, context, context.journal, days
        self.starting = saved is None
        currency = rules.currency or context.currency
        state = _State.restore(saved) or _State(level=level, currency=currency, book=BookState(shares={}), members=[])
        first, last = day_at(days, 0), day_at(days, -1)
        if state.currency != currency:
            raise Stop(day_at(days, min(1, len(days) - 1)), "An amendment can't change a basket's currency.")
        self.first_review = min(rules.first_review or first, first) if self.starting else first
        reviews_to_come = self.starting or not context.is_opening
        names = {
            *state.book.shares,
            *(rules.instruments(context.market, self.first_review, last) if reviews_to_come else ()),
        }
        names = names.union(*(pending.names for pending in state.pending))
        names |= {adjustment.instrument for adjustment in context.market.records.adjustments}
        names |= {replacement.other for replacement in context.market.records.replacements(first, last)}
        names = context.market.records.with_spin_offs(names, first, last)
        self.pricing = Pricing.shared(context.quotes, days, names, currency)
        self.book = Book(self.pricing, rules.treatment, state.book)
        self.members = set(state.members)
        # Each with its shares once they are fixed, which are then a second basket.
        self.pending = [
            (pending, self._new_book(pending.fixed) if pending.fixed else None) for pending in state.pending
        ]
        self.levels, self.divisors = np.full(len(days), state.level), np.full(len(days), self.book.divisor)
        self.held_rows = 1

    def advance(self) -> tuple[Track, Saved]:
        rules = self.rules
        if self.starting:
            self._start()
        changes = self._rows(
            as_days(*rules.selection.change_days(self.context.market), *self.context.ordered_rebalances)
        )
        reviews = self._review_rows(rules.rebalance)
        replacements = self._review_rows(rules.replacements.schedule if rules.replacements else None)
        for row in range(1, len(self.days)):
            if row in self.pricing.events:
                self._apply_events(row)
            if self.context.is_opening:  # all the rest happens at the close
                break
            try:
                if row in changes:
                    self.pending.clear()  # this overrides what an earlier review had under way
                    self._review(row, None)
                elif row in reviews:
                    self._review(row, rules.rebalance)
                elif row in replacements:
                    self._review_members(row)
            except Stop as stop:  # a review looks back and ahead, but the levels before it need none of that
                raise stop.on(self.pricing.day(row)) from stop
            if self.pending:
                self._move_pending_on(row)
        self._hold_until(len(self.days))
        self._value()
        note_suspect_moves(self.context, self.pricing)
        if rules.formula == "divisor":
            self.journal.note_figures(self.days, divisor=self.divisors)
        state = _State(
            level=self.levels[-1],
            currency=self.pricing.currency,
            book=self.book.state(),
            members=sorted(self.members),
            pending=[pending.model_copy(update={"fixed": book and book.state()}) for pending, book in self.pending],
        )
        return Track(self.days, self.levels, self.pricing.currency, np.ones(len(self.days), bool)), state.save()

    def _rows(self, days: Days) -> set[int]:
        """What is due on a day that is no calculation day happens on the next one."""
        return set(self.days.searchsorted(days).tolist())

    def _review_rows(self, schedule: Schedule | None) -> set[int]:
        if schedule is None:
            return set()
        return self._rows(schedule.review.days(self.context, self.pricing.day(0), self.pricing.day(-1)))

    def _new_book(self, state: BookState | None = None) -> Book:
        treatment = replace(self.rules.treatment, exits="redistribute")
        return Book(self.pricing, treatment, state or BookState(shares={}))

    def _hold_until(self, end_row: int) -> None:
        if end_row > self.held_rows:
            self.journal.holdings.append(self.book.holding(self.held_rows, end_row))
            self.divisors[self.held_rows : end_row] = self.book.divisor
            self.held_rows = end_row

    def _value(self) -> None:
        """A dividend often changes only the divisor, so many holdings in a row are one product."""
        holdings = (holding for holding in self.journal.holdings if holding.first_row)
        for _, alike in groupby(holdings, lambda held: (held.shares.tobytes(), held.columns.tobytes(), held.exited)):
            first, *others = alike
            whole = replace(first, end_row=others[-1].end_row) if others else first
            rows = slice(whole.first_row, whole.end_row)
            self.levels[rows] = whole.market_values() / self.divisors[rows]

    def _apply_events(self, row: int) -> None:
        events, applied, applied_to_fixed = self.pricing.events[row], [], []
        adjustments = [event for event in events if event.type in ADJUSTMENTS]
        for adjustment in adjustments:
            if cause := self.context.market.records.why_inapplicable(adjustment):
                raise adjustment.refusal(cause)
        if self.book.has_events(row):
            self._hold_until(row)
            applied = self.book.apply(events, row)
        for _, book in self.pending:
            if book and book.has_events(row):
                applied_to_fixed += book.apply(events, row)
        for adjustment in adjustments:
            if all(change.event != adjustment for change in applied):
                is_fixed = any(change.event == adjustment for change in applied_to_fixed)
                applied.append(self._adjust_what_is_to_come(adjustment, row, is_fixed))
            if adjustment.type == REPLACEMENT:
                self._replace(adjustment)
        if applied:
            self.journal.events[self.pricing.day(row)] = applied

    def _adjust_what_is_to_come(self, adjustment: Event, row: int, is_fixed: bool) -> AppliedEvent:
        """An adjustment of a name that is not held, which must then be on its way in."""
        name = adjustment.instrument
        is_chosen = any(name in pending.names for pending, book in self.pending if not book)
        if not (is_fixed or is_chosen or adjustment.ends_repricing):
            raise adjustment.refusal(f"can't be applied, as the index doesn't hold {name} then.")
        before, after = np.nan_to_num(self.pricing.closes[row - 1 : row + 1, self.pricing.columns[name]]).tolist()
        return AppliedEvent(
            self.pricing.day(row), adjustment, before, after if adjustment.type == REPRICING else before, 0.0, 0.0
        )

    def _replace(self, replacement: Event) -> None:
        self.members = set(handed_on(dict.fromkeys(self.members), replacement))
        for pending, _ in self.pending:
            pending.replace(replacement)

    def _reviewing(self, day: date) -> Reviewing:
        members = frozenset(self._not_exited(self.members, day))
        return Reviewing(self.context, day, members, self.rules.snapshot_max_age_days)

    def _not_exited(self, names: Collection[str], day: date) -> list[str]:
        exited = self.context.market.records.exited(names, day)
        return [name for name in names if name not in exited] if exited else list(names)

    def _select(self, day: date, schedule: Schedule | None, at_once: date) -> _Pending | None:
        reviewing = self._reviewing(day)
        picked = self.rules.selection.pick(reviewing)
        if picked.failure and not self.book.shares.any():
            raise Stop(at_once, f"The first review, of {day}, failed. {picked.failure}.")
        if picked.failure:
            self.journal.reviews.append(Review(day, None, "selection", picked.decisions, picked.figures))
            message = f"The review of {day} failed, so the basket keeps its shares. {picked.failure}."
            self.journal.findings.append(Finding(day, "review_failed", "", message))
            return None
        if not picked.names:
            raise Stop(at_once, f"The review of {day} selects no name at all.")
        timetable = Timetable(at_once, at_once)
        if schedule:
            timetable = schedule.timetable(self.context, day, {*reviewing.members, *picked.names})
        weights = self.rules.weighting.weights(reviewing, picked)
        if picked.decisions:
            pro_forma = self._by_price(weights, day) if self.rules.treatment.one_share_each else weights
            review = Review(day, timetable.adoption_day, "selection", picked.decisions, picked.figures, pro_forma)
            self.journal.reviews.append(review)
        return _Pending.model_construct(review_day=day, timetable=timetable, weights=weights)

    def _by_price(self, names: Iterable[str], day: date) -> dict[str, float]:
        book, row = self._new_book(), row_from(self.days, day)
        book.buy(names, 1.0, row)
        return _weights(book.line_values(row))

    def _start(self) -> None:
        pending = self._select(self.first_review, None, self.pricing.day(0))
        assert pending is not None
        for replacement in self.context.market.records.replacements(self.first_review, self.pricing.day(0)):
            pending.replace(replacement)
        book = self._fix(pending, 0, self.levels[0])
        book.divisor = book.market_value(0) / self.levels[0] if book.treatment.one_share_each else 1.0
        self._take_on(book, set(pending.weights), pending, 0, None)
        self.divisors[0] = book.divisor
        self.journal.holdings.append(book.holding(0, 1))

    def _review(self, row: int, schedule: Schedule | None) -> None:
        day = self.pricing.day(row)
        if pending := self._select(day, schedule, day):
            self.pending.append((pending, None))

    def _review_members(self, row: int) -> None:
        rules, day = self.rules, self.pricing.day(row)
        assert rules.replacements
        assert isinstance(rules.selection, RankedSelection)
        reviewing = self._reviewing(day)
        successors, decisions = rules.replacements.pair(rules.selection, reviewing)
        names = {*reviewing.members, *filter(None, successors.values())}
        timetable = rules.replacements.schedule.timetable(self.context, day, names)
        held = self.book.line_values(row)
        handed_on = {successors.get(name, name): held[name] for name in sorted(reviewing.members) if name in held}
        pro_forma = _weights({name: value for name, value in handed_on.items() if name})
        self.journal.reviews.append(Review(day, timetable.adoption_day, "replacement", decisions, {}, pro_forma))
        self.pending.append((_Pending(review_day=day, timetable=timetable, successors=successors), None))

    def _move_pending_on(self, row: int) -> None:
        day, waiting = self.pricing.day(row), []
        for pending, book in self.pending:
            if pending.successors is None and book is None and pending.timetable.fixing_day <= day:
                book = self._fix(pending, row, self.book.market_value(row))
            if pending.timetable.adoption_day <= day:
                self._adopt(pending, book, row)
            else:
                waiting.append((pending, book))
        self.pending = waiting

    def _fix(self, pending: _Pending, row: int, market_value: float) -> Book:
        day = self.pricing.day(row)
        if not (names := self._not_exited(pending.weights, day)):
            raise Stop(day, f"Every name of the review of {pending.review_day} has exited by {day}.")
        weights = list(map(pending.weights.__getitem__, names))
        book = self._new_book()
        book.buy(names, np.array(weights) * (market_value / math.fsum(weights)), row)
        return book

    def _adopt(self, pending: _Pending, fixed: Book | None, row: int) -> None:
        self._hold_until(row + 1)
        old, old_value = self.book.holding(row, row + 1), self.book.market_value(row)
        book, members = (fixed, set(pending.weights)) if fixed else self._replace_members(pending, row)
        book.divisor = self.book.divisor
        if not (value := book.market_value(row)) > 0:
            raise Stop(
                self.pricing.day(row), f"The review of {pending.review_day} leaves the basket with nothing to hold."
            )
        step = 0.0
        if fixed and self.rules.adoption == "unscaled":
            step, day = value / old_value - 1, self.pricing.day(row)
            message = f"The new shares are adopted unscaled on {day}, so the level steps by {step:+.3%}."
            self.journal.findings.append(Finding(day, "level_step", "", message))
        else:
            book.keep_level(old_value, value)
        self._take_on(book, members, pending, row, old, step)

    def _replace_members(self, pending: _Pending, row: int) -> tuple[Book, set[str]]:
        day, successors, values = self.pricing.day(row), pending.successors or {}, self.book.line_values(row)
        staying = {name for name in self._not_exited(self.members, day) if name not in successors}
        joining = {
            successor: values[leaver]
            for leaver, successor in successors.items()
            if successor and values.get(leaver) and self._not_exited([successor], day)
        }
        book = self._new_book(self.book.state())
        book.sell(values.keys() - staying)
        book.buy(joining, np.array(list(joining.values())), row)
        return book, staying | joining.keys()

    def _take_on(
        self, book: Book, members: set[str], pending: _Pending, row: int, old: Holding | None, step: float = 0.0
    ) -> None:
        book.treatment, new = self.rules.treatment, book.holding(row, row + 1)
        self.book, self.members = book, members.intersection(new.names)
        self.journal.adoptions[self.pricing.day(row)] = Adoption.between(old, new, pending.review_day, step)


def _weights(values: dict[str, float]) -> dict[str, float]:
    total = math.fsum(values.values())
    return {name: value / total for name, value in values.items()}
