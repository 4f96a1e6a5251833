"""What a corporate action that is entered by hand must be. The rules are the reader's and the engine's own."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta

from django.utils.text import capfirst

from calculations.market.events import SPIN_OFFS, Event
from calculations.market.fixings import FxRates
from calculations.market.market import Market
from calculations.market.quotes import Quotes
from calculations.market.reading import codes
from calculations.market.reading.events import event_faults
from calculations.problems import Stop
from governance.announcements.events import as_dataset, events_on
from governance.announcements.terms import TYPES, key_of, stored
from governance.audit import clock

# A field's name, and what is wrong with it.
FieldFault = tuple[str, str]
_FURTHEST = timedelta(days=2 * 366)


def needed_terms(event_type: str) -> set[str]:
    return {term for term, _ in _in_terms(Event(clock.today(), "?", event_type))}


def faults_of_event(market: Market, event: Event, replaces: Event | None) -> list[FieldFault]:
    if event.type not in TYPES:
        return [("type", f"The types are {', '.join(TYPES)}.")]
    return [*_in_terms(event), *_in_names(market, event)] or [*_against_data(market, event, replaces)]


def _in_terms(event: Event) -> Iterator[FieldFault]:
    for rows, cause in event_faults(as_dataset(event).events):
        if rows.any():
            term = re.findall(r"\b(amount|ratio|other)\b", cause)[-1]
            words = cause.format_map(stored(event) | {"type": TYPES[event.type].label.lower()})
            yield term, _sentence(words.partition(" in the column")[0].removesuffix(" in other"))
    for term in ("amount", "ratio"):
        if not math.isfinite(getattr(event, term) or 0):
            yield term, "Enter a number."
    if event.ex_date > clock.today() + _FURTHEST:
        yield "ex_date", "That is more than two years ahead. Check the year."


def _in_names(market: Market, event: Event) -> Iterator[FieldFault]:
    for term, spelling in (("currency", codes.currency), ("other", codes.identifier)):
        try:
            if (text := getattr(event, term)) and spelling(text) != text:
                yield term, f"Write it as {spelling(text)}."
        except ValueError as refusal:
            yield term, _sentence(str(refusal))
    # An acquirer can be a company that we have no data of, but shares that an index receives need their row.
    for term in ("instrument", "other") if event.other and event.type in SPIN_OFFS else ("instrument",):
        try:
            _quotes(market).listing(getattr(event, term), event.ex_date)
        except Stop as stop:
            yield term, stop.problem.cause


def _against_data(market: Market, event: Event, replaces: Event | None) -> Iterator[FieldFault]:
    if any(
        key_of(other) == key_of(event) and other != replaces for other in events_on(market.dataset, [event.ex_date])
    ):
        yield "ex_date", f"The data already has a {event.title}. To change it, revise its notice."
    quotes, eve = _quotes(market), event.ex_date - timedelta(days=1)
    try:
        quotes.after(event, quotes.price(event.instrument, eve), eve)
    except Stop as stop:
        yield "amount" if "amount" in TYPES[event.type].terms else "instrument", stop.problem.cause


def _quotes(market: Market) -> Quotes:
    # However old the last fixing is on the ex-date, it is the latest that there is today.
    return Quotes(market, FxRates(market.dataset.fx, None, 10_000), None)


def _sentence(words: str) -> str:
    return f"{capfirst(words)}."
