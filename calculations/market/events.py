"""Corporate actions, and what each does to a price."""

from datetime import date
from typing import NamedTuple

from calculations.problems import Stop

DIVIDENDS = frozenset({"dividend", "special_dividend"})
PAYOUTS = frozenset({"side_pocket_payout", "side_pocket_closed"})
SPIN_OFFS = frozenset({"spin_off", "other_stock_dividend"})
REMOVALS = frozenset({"merger", "delisting", "nationalisation"})
EXITS = REMOVALS | {"insolvency"}

# An index's extraordinary adjustments are events too. `amount` is the price, and a treatment stands in `other`.
REMOVAL, REPLACEMENT = "extraordinary_removal", "extraordinary_replacement"
REPRICING, TREATMENT = "extraordinary_repricing", "extraordinary_treatment"
TYPE_OF_ACTION = {"remove": REMOVAL, "replace": REPLACEMENT, "reprice": REPRICING, "treat_event": TREATMENT}
ADJUSTMENTS = frozenset(TYPE_OF_ACTION.values())


class Event(NamedTuple):
    ex_date: date
    instrument: str
    type: str
    amount: float | None = None
    currency: str = ""
    ratio: float | None = None
    other: str = ""
    file: str = ""
    line: int | None = None

    @property
    def title(self) -> str:
        return f"{self.type.replace('_', ' ')} of {self.instrument} on {self.ex_date}"

    @property
    def ends_repricing(self) -> bool:
        return self.type == REPRICING and self.amount is None

    def refusal(self, cause: str) -> Stop:
        return Stop(self.ex_date, f"The {self.title} {cause}", self.file, self.line)


def ex_price(event: Event, price: float, worth: float) -> float:
    """The theoretical price after `event`.

    `worth` is in the price's currency: the event's amount or, for a spin-off, the price of one new share.
    """
    ratio = event.ratio or 0.0
    match event.type:
        case "dividend" | "special_dividend" | "side_pocket_payout":
            return _after_paying(event, price, worth)
        case "split":
            return price / ratio
        case "stock_dividend":
            return price / (1 + ratio)
        case "rights_issue" if worth < price:
            return (price + worth * ratio) / (1 + ratio)
        case "buyback" if worth > price:
            return _after_paying(event, price, worth * ratio) / (1 - ratio)
        case "spin_off" | "other_stock_dividend":
            return _after_paying(event, price, worth * ratio)
        case "side_pocket_closed":
            return 0.0
    return price


def _after_paying(event: Event, price: float, paid: float) -> float:
    if paid >= price > 0:
        raise event.refusal(f"pays out {paid:g} a share, but the price before it is only {price:g}.")
    return max(price - paid, 0.0)
