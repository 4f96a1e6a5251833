"""What a corporate action would do to an index, as the engine works it out from the last close before it."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from calculations.arrays import as_days
from calculations.blocks.basket.book import Book, BookState
from calculations.blocks.basket.run import Basket
from calculations.blocks.fields import listed
from calculations.blocks.fund_basket import FundBasket
from calculations.engine import context_of
from calculations.market.dataset import EVENT_TYPES
from calculations.market.events import EXITS, SPIN_OFFS, Event
from calculations.market.market import Market
from calculations.market.pricing import Pricing
from calculations.problems import Stop
from calculations.working import Composition
from governance.catalogue.models import Index
from governance.publication import inputs
from governance.publication.holdings import composition_on


class Change(NamedTuple):
    figure: str
    before: float
    after: float


@dataclass(frozen=True)
class Effect:
    index: Index
    # The close from which it is worked out.
    day: date | None = None
    changes: tuple[Change, ...] = ()
    remark: str = ""
    # The index would stop on the ex-date, for the reason in `remark`.
    stops: bool = False
    # Its level of the ex-date is out, so the event opens a correction.
    is_past: bool = False


def effect_on(index: Index, market: Market, event: Event, replaces: Event | None = None) -> Effect:
    """`replaces` is the event in the data whose place it takes."""
    levels = index.levels.latest_revisions()
    is_past, last = levels.filter(day__gte=event.ex_date).exists(), levels.filter(day__lt=event.ex_date).last()
    held = composition_on(index, last.day) if last else None
    if held is None or event.instrument not in held.instruments:
        underlyings = [other.code for other in index.built_on.all()]
        remark = f"It follows {listed(underlyings)}." if underlyings else "It holds no such shares before the ex-date."
        return Effect(index, remark=remark, is_past=is_past and bool(underlyings))
    version = index.family.methodology().version_on(event.ex_date)
    rules = version.rulebook.indices[index.code]
    market = inputs.with_underlying_levels(market, inputs.last_underlying_runs(index))
    quotes = context_of(version, index.code, market).quotes
    try:
        if isinstance(rules.base, Basket):
            earlier = _applied_before(market, event, replaces, held.day)
            names = {*held.instruments, *(other.other for other in (*earlier, event) if other.type in SPIN_OFFS)}
            pricing = Pricing(quotes, as_days(held.day, event.ex_date), names, rules.base.currency or rules.currency)
            changes, remark = _in_basket(rules.base, pricing, _book_state(index, market, held), earlier, event)
        elif isinstance(rules.base, FundBasket) and event.type in EXITS | SPIN_OFFS:
            raise event.refusal("has no rule in a fund basket. It needs an amendment of the index.")
        else:
            price = float(held.prices[held.instruments.index(event.instrument)])
            changes = [Change(f"Price of {event.instrument}", price, quotes.after(event, price, held.day))]
            remark = "It keeps weights, and has no shares or divisor to adjust."
    except Stop as stop:
        return Effect(index, held.day, remark=stop.problem.cause, stops=True, is_past=is_past)
    return Effect(index, held.day, tuple(changes), remark, is_past=is_past)


def _applied_before(market: Market, event: Event, replaces: Event | None, after: date) -> list[Event]:
    """The instrument's other events since that close, from whose prices and shares this one starts."""

    def turn(event: Event) -> tuple[date, int]:
        return event.ex_date, EVENT_TYPES.index(event.type)

    others = market.records.events_of(event.instrument, after, event.ex_date)
    return [other for other in others if turn(other) < turn(event) and other._replace(file="", line=None) != replaces]


def _book_state(index: Index, market: Market, held: Composition) -> BookState:
    """The shares of that close. Which lines have exited is known only to the last run's state."""
    saved = index.runs.only("state").latest("pk").state["blocks"].get("basket/1", {}).get("book", {})
    exited = {name for name in held.instruments if market.records.has_exited(name, held.day)}
    return BookState(
        shares=dict(zip(held.instruments, held.shares.tolist(), strict=True)),
        divisor=held.divisor,
        frozen={name: price for name, price in saved.get("frozen", {}).items() if name in exited},
        insolvent=[name for name in saved.get("insolvent", ()) if name in exited],
    )


def _in_basket(
    basket: Basket, pricing: Pricing, state: BookState, earlier: list[Event], event: Event
) -> tuple[list[Change], str]:
    before, after = (Book(pricing, basket.treatment, state) for _ in range(2))
    before.apply(earlier, 1)
    applied = next((change for change in after.apply([*earlier, event], 1) if change.event is event), None)
    if applied is None:
        return [], "That line has left or is frozen by then, so the event is passed over."
    old, new = before.state(), after.state()
    named = [name for name in (event.instrument, event.other) if before.holds(name) or after.holds(name)]
    changes = [
        Change(f"Price of {event.instrument}", applied.price_before, applied.price_after),
        *(Change(f"Shares of {name}", old.shares.get(name, 0.0), new.shares.get(name, 0.0)) for name in named),
        Change("Divisor", old.divisor, new.divisor),
    ]
    remarks = [f"It comes after the {listed(other.title for other in earlier)}."] if earlier else []
    other = next((name for name in old.shares if name not in named), None)
    if other and (factor := round(new.shares.get(other, 0.0) / old.shares[other], 8)) != 1:
        remarks.append(f"All other shares are multiplied by {factor}.")
    if (old.frozen, old.insolvent) != (new.frozen, new.insolvent):
        price = "at its close of the ex-date" if old.frozen != new.frozen else "at its own close, or else at zero"
        remarks.append(f"It stays until the next rebalance, {price}.")
    return changes, " ".join(remarks)
