"""A corporate action's terms: as a notice stores them, and in words."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from calculations.market.events import Event
from governance.announcements.markup import in_words
from governance.marketdata.models import Instrument

TERMS = ("ex_date", "instrument", "type", "amount", "currency", "ratio", "other")
Key = tuple[date, str, str, str]


class EventType(NamedTuple):
    label: str
    # What each of its terms is called. `{}` is where the value goes in a sentence.
    terms: dict[str, tuple[str, str]]


_CASH = {"amount": ("Gross amount per share", "{} gross per share")}
_PAYOUT = {"amount": ("Amount per unit", "{} per unit")}
_LAST_PRICE = {"amount": ("Price at which it leaves", "leaves at {}")}
_OTHER_SHARES = {
    "other": ("Instrument that is distributed", "shares of {}"),
    "ratio": ("Its shares per share held", "{} per share held"),
    "amount": ("Its price until it has a close", "valued at {} until they have a close"),
}
TYPES = {
    "split": EventType("Split", {"ratio": ("New shares for one old share", "{} for 1")}),
    "stock_dividend": EventType("Stock dividend", {"ratio": ("Further shares per share held", "{} more per share")}),
    "dividend": EventType("Dividend", _CASH),
    "special_dividend": EventType("Special dividend", _CASH),
    "rights_issue": EventType(
        "Rights issue",
        {"ratio": ("New shares per share held", "{} new per share"), "amount": ("Subscription price", "at {}")},
    ),
    "buyback": EventType(
        "Buyback",
        {"ratio": ("Fraction of the shares bought back", "{} of each share"), "amount": ("Price offered", "at {}")},
    ),
    "spin_off": EventType("Spin-off", _OTHER_SHARES),
    "other_stock_dividend": EventType("Dividend in another company’s shares", _OTHER_SHARES),
    "merger": EventType(
        "Merger",
        {
            "other": ("Acquirer", "acquired by {}"),
            "ratio": ("Acquirer’s shares per share held", "{} of its shares per share"),
            "amount": ("Cash per share", "{} in cash per share"),
        },
    ),
    "delisting": EventType("Delisting", _LAST_PRICE),
    "nationalisation": EventType("Nationalisation", _LAST_PRICE),
    "insolvency": EventType("Insolvency", {}),
    "side_pocket_payout": EventType("Side pocket payout", _PAYOUT),
    "side_pocket_closed": EventType("Last side pocket payout", _PAYOUT),
}


class Announced(NamedTuple):
    """An event in a notice."""

    event: Event
    name: str
    words: str
    index_codes: list[str]
    is_short: bool

    @classmethod
    def restore(cls, stored: dict[str, Any]) -> "Announced":
        return cls(**stored)._replace(event=restored(stored["event"]))

    def stored(self) -> dict[str, Any]:
        return self._asdict() | {"event": stored(self.event)}

    @property
    def label(self) -> str:
        return TYPES[self.event.type].label

    @property
    def title(self) -> str:
        return f"{self.name}: {self.label.lower()} on {in_words(self.event.ex_date)}"


def stored(event: Event) -> dict[str, Any]:
    return {name: getattr(event, name) for name in TERMS} | {"ex_date": event.ex_date.isoformat()}


def restored(terms: dict[str, Any]) -> Event:
    amount, ratio = (None if terms[name] is None else float(terms[name]) for name in ("amount", "ratio"))
    return Event(**terms)._replace(ex_date=date.fromisoformat(terms["ex_date"]), amount=amount, ratio=ratio)


def key_of(event: Event) -> Key:
    """A later event with the same key takes this one's place in the data."""
    return event.ex_date, event.instrument, event.type, event.other


def codes_of(events: Iterable[Announced]) -> list[str]:
    return sorted({code for announced in events for code in announced.index_codes})


def described(event: Event, index_codes: Iterable[str], is_short: bool) -> Announced:
    known = Instrument.objects.in_bulk([event.instrument, event.other])
    names = {code: instrument.name or code for code, instrument in known.items()}
    # The amount of a distribution of shares is their price, so it is in their currency.
    priced = known.get(event.other if TYPES[event.type].terms is _OTHER_SHARES else event.instrument)
    values = {
        "amount": event.amount is not None
        and f"{event.currency or (priced.currency if priced else '')} {_number(event.amount)}",
        "ratio": event.ratio and _number(event.ratio),
        "other": names.get(event.other, event.other),
    }
    words = (phrase.format(values[term]) for term, (_, phrase) in TYPES[event.type].terms.items() if values[term])
    name = names.get(event.instrument, event.instrument)
    return Announced(event, name, ", ".join(words), sorted(set(index_codes)), is_short)


def _number(value: float) -> str:
    return f"{Decimal(repr(value)).normalize():f}"
