"""What each component did to the base's level."""

from dataclasses import dataclass

from calculations.blocks.fund_basket import FundBasket
from calculations.working import Composition
from governance.catalogue.models import Scope
from governance.publication.holdings import composition_on
from indexsite.accounting.explanation.day import Day
from indexsite.tracking.files import particulars


@dataclass(frozen=True)
class Component:
    instrument: str
    name: str
    weight: float
    # Its return in the basket's currency, once its events are allowed for, and its part of the base's return.
    change: float | None
    contribution: float | None
    shares: float | None
    price: float | None
    fx: float | None


def base_change(day: Day) -> float | None:
    before = day.previous and composition_on(day.index, day.previous.day, before_rebalance=True)
    return day.held.level / before.level - 1 if before else None


def components(day: Day, change: float | None) -> list[Component]:
    """Those that moved the base most come first. `change` is the base's."""
    if not day.sees_names:
        return []
    held, about = day.held, particulars(day.index, day.held.instruments)
    before = composition_on(day.index, day.previous.day) if day.previous and change is not None else None
    opening = _opening(day, before) if before else {}
    # A fund basket goes back to its weights at each close, so the units that made the day's return are the old ones.
    units = before if before and isinstance(day.rules.base, FundBasket) else held
    shares_held = dict(zip(units.instruments, (units.shares / units.divisor).tolist(), strict=True))
    level_before, found = held.level / (1 + (change or 0)), []
    numbers = zip(held.weights.tolist(), held.shares.tolist(), held.prices.tolist(), held.fx.tolist(), strict=True)
    for code, (weight, shares, price, fx) in zip(held.instruments, numbers, strict=True):
        own = contribution = None
        is_secret = code in day.ours and not day.viewer.may(day.ours[code], Scope.LEVELS)
        if (start := opening.get(code)) and not is_secret:
            own, contribution = price * fx / start - 1, shares_held[code] * (price * fx - start) / level_before
        licensed = (shares, price, fx) if day.sees_prices else (None, None, None)
        found.append(Component(code, about[code]["name"] or code, weight, own, contribution, *licensed))
    return sorted(found, key=lambda line: (-round(abs(line.contribution or 0), 12), line.instrument))


def _opening(day: Day, before: Composition) -> dict[str, float]:
    """The previous closes in the basket's currency, as the day's events left them."""
    adjusted = {event["instrument"]: event["price"][1] for event in day.level.working.get("events", ())}
    # The price after a repricing is the day's own, and a fund's payout is no adjustment.
    for event in day.level.working.get("events", ()):
        if event["type"] == "extraordinary_repricing" or event["shares"][0] is None:
            adjusted.pop(event["instrument"], None)
    lines = zip(before.instruments, before.prices.tolist(), before.fx.tolist(), strict=True)
    return {code: adjusted.get(code, price) * fx for code, price, fx in lines}
