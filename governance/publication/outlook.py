"""The selections and rebalances that lie ahead of an index."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from calculations.blocks.basket.run import Basket
from calculations.blocks.block import Context
from calculations.blocks.schedule import EveryDay
from calculations.definitions.schema import IndexRules
from calculations.market.fixings import FxRates
from calculations.market.market import Market
from calculations.market.quotes import Quotes
from calculations.problems import Stop
from calculations.working import Journal

HORIZON = timedelta(days=100)


def coming_days(rules: IndexRules, market: Market, after: date) -> Iterator[tuple[date, str]]:
    """A rebalance can still move, for the exchanges of names that are not selected yet."""
    if not isinstance(basket := rules.base, Basket):
        return
    quotes = Quotes(market, FxRates(market.dataset.fx, None, rules.max_fixing_age), None)
    context = Context(market, quotes, rules.calendar, rules.currency, rules.suspect_move, Journal())
    yield from ((day, "Rebalance") for day in basket.selection.change_days(market) if day > after)
    schedules = [basket.rebalance, basket.replacements.schedule if basket.replacements else None]
    with suppress(Stop):  # the calendar may end before the horizon
        for schedule in (schedule for schedule in schedules if schedule and not isinstance(schedule.review, EveryDay)):
            for day in schedule.review.days(context, after, after + HORIZON).tolist():
                adoption_day = schedule.timetable(context, day, set()).adoption_day
                yield from [(day, "Selection")] if adoption_day != day else []
                yield adoption_day, "Rebalance"
