"""What an index will hold at its next open, and after a coming rebalance, at the prices of its last close."""

from dataclasses import replace
from datetime import date

import numpy as np

from calculations.arrays import Days, as_days, row_until
from calculations.blocks.block import Saved
from calculations.definitions.schema import Methodology
from calculations.engine import context_of, restored, state_keys
from calculations.market.dataset import Dataset, Panel
from calculations.market.market import Market
from calculations.working import Composition, Journal

# A look ahead carries the last fixings on purpose.
_ANY_AGE = 10_000


def known_at_close(dataset: Dataset, day: date) -> Dataset:
    """Without later values. Coming events and component lists stay."""

    def cut(panel: Panel) -> Panel:
        end = row_until(panel.dates, day) + 1
        return Panel(panel.dates[:end], panel.names, panel.values[:end])

    universe = dataset.universe[dataset.universe["date"] <= np.datetime64(day)]
    return replace(dataset, prices=cut(dataset.prices), fx=cut(dataset.fx), rates=cut(dataset.rates), universe=universe)


def next_day(methodology: Methodology, code: str, market: Market, close: date) -> date:
    day = methodology.rules_on(code, close).calendar.shift(market, close, 1)
    return methodology.rules_on(code, day).calendar.shift(market, close, 1)


def opening_composition(methodology: Methodology, code: str, market: Market, state: Saved, day: date) -> Composition:
    """After that day's events, at the adjusted closes. `market` must know no value after the state's close."""
    journal, scale = _run_base(methodology, code, market, state, as_days(day), is_opening=True)
    holding = journal.holding_on(day)
    assert holding is not None
    held = holding.composition()
    # A carried close loses the whole dividend, but the index adjusts it only by what it reinvests.
    adjusted = {applied.event.instrument: applied.price_after for applied in journal.events.get(day, ())}
    prices = [adjusted.get(name, price) for name, price in zip(held.instruments, held.prices.tolist(), strict=True)]
    return replace(held, prices=np.array(prices), divisor=held.divisor / scale)


def pro_forma(methodology: Methodology, code: str, market: Market, state: Saved, day: date) -> Composition | None:
    """What is adopted at that day's close if no price moves until then, with the divisor that gives today's level."""
    reached = restored(state)
    days = methodology.rules_on(code, reached.day).calendar.scheduled(market, reached.day, day)
    journal, _ = _run_base(methodology, code, market, state, days[days > np.datetime64(reached.day)], is_opening=False)
    if day not in journal.adoptions:
        return None
    held = journal.adoptions[day].holding.composition()
    return replace(held, divisor=float((held.shares * held.prices * held.fx).sum()) / reached.level)


def _run_base(
    methodology: Methodology, code: str, market: Market, state: Saved, days: Days, *, is_opening: bool
) -> tuple[Journal, float]:
    """The base alone, since an overlay holds nothing. Also gives the index's level over that of its base."""
    reached, version = restored(state), methodology.version_on(days[0].item())
    rules = version.rulebook.indices[code]
    context = replace(context_of(version, code, market.for_index(code)), is_opening=is_opening)
    context.quotes.fx.max_age = _ANY_AGE
    saved = reached.blocks.get(next(iter(state_keys(rules))))
    track, _ = rules.base.advance(context, np.concatenate([as_days(reached.day), days]), saved, reached.level)
    return context.journal, reached.level / float(track.levels[0])
