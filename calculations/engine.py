"""Calculates an index through its versions, from its start or from a saved state."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from calculations.arrays import ONE_DAY, Days, as_days, day_at, row_until
from calculations.blocks.block import BlockState, Context, Saved, Track
from calculations.blocks.fields import listed
from calculations.blocks.fund_basket import FundBasket
from calculations.blocks.overlays.daily import Decrement
from calculations.blocks.steps import Step
from calculations.definitions.dependencies import calculation_order
from calculations.definitions.needs import missing_needs
from calculations.definitions.schema import IndexRules, Methodology, Version
from calculations.market.fixings import FxRates
from calculations.market.market import Market
from calculations.market.quotes import Quotes
from calculations.opening import Opening
from calculations.problems import Stop
from calculations.results import Calculation, Stretch
from calculations.working import Journal

STATE_FORMAT = 1


class _State(BlockState):
    format: int
    day: date  # the last calculation day, which has no level if it was disrupted
    level: float
    scale: float  # the index's level over that of its outermost block
    blocks: dict[str, Saved]


def calculate_all(
    codes: Iterable[str], known: Mapping[str, Methodology], market: Market, until: date = date.max
) -> dict[str, Calculation]:
    """Those indices and all that they are built on, from their start to the end of their prices."""
    done: dict[str, Calculation] = {}
    for code in calculation_order(codes, known):
        methodology = known[code]
        own = market.with_indices({other: done[other].as_underlying() for other in methodology.built_on(code)})
        done[code] = calculate(methodology, code, own, min(until, last_priced_day(methodology, code, own)))
    return done


def last_priced_day(methodology: Methodology, code: str, market: Market) -> date:
    """The last day on which anything that the index may hold has a close, which is `date.min` if there is none."""
    start, market = methodology.all_rules(code)[0].start.date, market.for_index(code)
    names = {name for rules in methodology.all_rules(code) for name in rules.base.instruments(market, start, date.max)}
    return market.last_priced_day(names) or date.min


def calculate(
    methodology: Methodology, code: str, market: Market, until: date, state: Saved | None = None
) -> Calculation:
    """The levels after `state`, up to `until`. If data or rules give out, the result ends there and says why."""
    reached, market = restored(state) if state else None, market.for_index(code)
    start = methodology.all_rules(code)[0].start.date
    stretches: list[Stretch] = []
    until = _as_far_as_underlyings(methodology, code, market, reached.day + ONE_DAY if reached else start, until)
    stop = None if reached else _why_it_cannot_start(methodology.rules_on(code, start), market, until)
    for version, first, last in _spans(methodology, reached.day + ONE_DAY if reached else start, until):
        if stop:
            break
        stretch, reached, stop = _as_far_as_possible(version, code, market, reached, first, last)
        stretches += [stretch] if stretch else []
    return Calculation(code, methodology, tuple(stretches), reached.save() if reached else None, stop)


def open_day(
    methodology: Methodology,
    code: str,
    market: Market,
    day: date,
    state: Saved,
    open_underlying: Callable[[str], Opening | None],
) -> Opening | None:
    """The index at the open of `day`, from the state of its previous close. Raises Stop if it can't be had.

    None means that its last level stands all day: the day is no calculation day, has closed, or waits for funds' NAVs.
    """
    version, reached, market = methodology.version_on(day), restored(state), market.for_index(code)
    rules = version.rulebook.indices[code]
    for earlier, first, last in _spans(methodology, reached.day + ONE_DAY, day - ONE_DAY):
        for missing in earlier.rulebook.indices[code].calendar.days(market, first, last)[:1]:
            raise Stop(day, f"{code} has no close of {missing} yet.")
    if day <= reached.day or isinstance(rules.base, FundBasket) or not len(rules.calendar.scheduled(market, day, day)):
        return None
    context, steps = replace(context_of(version, code, market), is_opening=True), list[Step]()
    track, _ = _run_blocks(rules, context, as_days(reached.day, day), reached.blocks, reached.level, steps)
    _require_currency(rules, track, day)
    return Opening.of(rules, day, context.journal, steps, _scale(track, reached, reached.level), open_underlying)


def restored(state: Saved) -> _State:
    if state["format"] != STATE_FORMAT:
        raise ValueError(f"This saved state has format {state['format']}, and only {STATE_FORMAT} can be read.")
    return _State.model_validate(state)


def _why_it_cannot_start(rules: IndexRules, market: Market, until: date) -> Stop | None:
    start = rules.start.date
    for code, index in market.indices.items():
        if not index.as_of:
            return Stop(start, f"It is built on {code}, which has no level yet.")
    if until == date.min and not missing_needs(rules, market):
        return Stop(start, "The data has no prices for any of its components.")
    if until == date.min:
        return Stop(start, f"The data lacks {listed(need.words() for need in missing_needs(rules, market))}.")
    if until < start:
        return Stop(start, f"It starts on {start}, after {until}, which is the last day to calculate.")
    return None


def _as_far_as_underlyings(methodology: Methodology, code: str, market: Market, first: date, until: date) -> date:
    """An underlying that an amendment has replaced holds up no later day."""
    for version, since, last in _spans(methodology, first, until):
        rules = version.rulebook.indices[code]
        as_of = min((market.indices[other].as_of or date.min for other in rules.built_on), default=last)
        if as_of < last == until or (
            as_of < last and len(rules.calendar.scheduled(market, max(as_of + ONE_DAY, since), last))
        ):
            return as_of if since == first else max(as_of, since - ONE_DAY)
    return until


def _spans(methodology: Methodology, first: date, until: date) -> Iterable[tuple[Version, date, date]]:
    """Each version that is in force between those days, with the first and the last of them that are its own."""
    ends = [(later.effective or date.max) - ONE_DAY for later in methodology.versions[1:]]
    for version, end in zip(methodology.versions, [*ends, until], strict=True):
        if (since := max(first, version.effective or first)) <= min(end, until):
            yield version, since, min(end, until)


def _as_far_as_possible(
    version: Version, code: str, market: Market, state: _State | None, first: date, last: date
) -> tuple[Stretch | None, _State | None, Stop | None]:
    """Blocks work on whole arrays, so after a stop they run again, on the days before it."""
    stop = None
    while first <= last:
        try:
            return *_advance(version, code, market, state, first, last), stop
        except Stop as earlier:
            stop = earlier
            if stop.day <= first:
                break
            last = min(stop.day, last) - ONE_DAY
    return None, state, stop


def _advance(
    version: Version, code: str, market: Market, state: _State | None, first: date, last: date
) -> tuple[Stretch | None, _State | None]:
    rules = version.rulebook.indices[code]
    days = rules.calendar.days(market, first, last)
    if state and not len(days):
        return None, state
    days = np.concatenate([as_days(state.day) if state else _warm_up(rules, market, days), days])
    context = context_of(version, code, market)
    level = state.level if state else rules.start.level
    track, blocks = _run_blocks(rules, context, days, state.blocks if state else {}, level)
    _require_currency(rules, track, first)
    if not state and day_at(track.days, 0) != first:
        raise Stop(first, f"A disrupted day before {first} leaves too little history to start on that day.")
    scale = _scale(track, state, level)
    levels = np.concatenate([[level], track.levels[1:] * scale])
    new = slice(1 if state else 0, None)
    stretch = Stretch(version, track.days[new], levels[new], context.journal)
    return stretch, _State(format=STATE_FORMAT, day=day_at(days, -1), level=levels[-1], scale=scale, blocks=blocks)


def context_of(version: Version, code: str, market: Market) -> Context:
    rules = version.rulebook.indices[code]
    quotes = Quotes(market, FxRates(market.dataset.fx, rules.rounding.fx, rules.max_fixing_age), rules.rounding.prices)
    ordered = (version.effective,) if version.rebalance and version.effective else ()
    return Context(market, quotes, rules.calendar, rules.currency, rules.suspect_move, Journal(), ordered)


def _require_currency(rules: IndexRules, track: Track, day: date) -> None:
    if track.currency != rules.currency:
        cause = f"Its underlying is in {track.currency}, so it needs an overlay that takes that into {rules.currency}."
        raise Stop(day, cause)


def _scale(track: Track, state: _State | None, level: float) -> float:
    """An underlying has a scale of its own, and an amendment can put another block on the outside."""
    return state.scale if state and track.levels[0] * state.scale == level else float(level / track.levels[0])


def _warm_up(rules: IndexRules, market: Market, days: Days) -> Days:
    """The days before the start over which the overlays watch their underlying."""
    start = rules.start.date
    if row_until(days, start) < 0:
        unpriced = [name for name in rules.calendar.priced if np.datetime64(start) not in market.closes(name)[0]]
        cause = f"{unpriced[0]} has no value of that day." if unpriced else rules.calendar.sentence()
        raise Stop(start, f"The start date, {start}, is no calculation day. {cause}")
    return rules.calendar.days_before(market, start, rules.history_days) if rules.history_days else days[:0]


def _run_blocks(
    rules: IndexRules,
    context: Context,
    days: Days,
    saved: Mapping[str, Saved],
    level: float,
    steps: list[Step] | None = None,
) -> tuple[Track, dict[str, Saved]]:
    """Each overlay's step is added to `steps`, if that is given."""
    base_key, *overlay_keys = state_keys(rules)
    states = {}
    track, states[base_key] = rules.base.advance(context, days, saved.get(base_key), level)
    track.require_positive(rules.base.title)
    for key, overlay in zip(overlay_keys, rules.overlays, strict=True):
        # Points come off the index's own level, also where an amendment has removed the block that lay outside.
        from_index_level = isinstance(overlay, Decrement) and key == overlay_keys[-1]
        own = None if from_index_level else saved.get(key)
        if steps is not None:
            steps.append(overlay.step(context, track, own, level))
        track, states[key] = overlay.advance(context, track, own, level)
        track.require_positive(overlay.title)
    return track, states


def state_keys(rules: IndexRules) -> Iterable[str]:
    """By kind and not by position, so that a block keeps its state when an amendment adds or removes another."""
    seen: Counter[str] = Counter()
    for kind in (rules.base.block, *(overlay.block for overlay in rules.overlays)):
        seen[kind] += 1
        yield f"{kind}/{seen[kind]}"
