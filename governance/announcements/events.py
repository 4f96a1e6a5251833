"""Corporate actions in the market data: which there are, whom they touch, and how much notice they get."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import Q

from calculations.arrays import DAY
from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, Dataset
from calculations.market.events import Event
from calculations.market.market import Market
from calculations.market.reading import codes
from calculations.market.records import Records
from calculations.problems import Stop
from governance.access.models import Policy
from governance.announcements.models import Edition
from governance.announcements.reviews import unannounced_additions
from governance.announcements.terms import Announced
from governance.audit import clock
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Constituent, Index
from governance.marketdata.models import Instrument

BY_HAND = "entered by hand"


def events_on(dataset: Dataset, days: Collection[date]) -> list[Event]:
    """Their terms alone, so that the same event from another file is equal."""
    wanted = np.isin(dataset.events["ex_date"].to_numpy().astype(DAY), np.array(list(days), DAY))
    events = Records(Dataset(events=dataset.events[wanted])).events(date.min, date.max)
    return [event._replace(file="", line=None) for event in events]


def as_dataset(*events: Event) -> Dataset:
    dtypes = RECORD_COLUMNS["events"] | ORIGIN_COLUMNS
    rows = [event._replace(file=BY_HAND, line=0) for event in events]
    return Dataset(events=pd.DataFrame(rows, columns=list(dtypes)).astype(dtypes))


def events_in(edition: Edition | None) -> list[Announced]:
    """Those that stand, so none in a withdrawal."""
    return [] if edition is None or edition.is_withdrawal else [Announced.restore(event) for event in edition.events]


def indices_touched(events: Iterable[Event]) -> dict[Event, list[Index]]:
    """Those that hold the instrument, and those that are built on them."""
    holders: dict[str, set[Index]] = defaultdict(set)
    events = list(events)
    held = Constituent.objects.filter(instrument__in={event.instrument for event in events}).select_related("index")
    secret = unannounced_additions()
    for constituent in held:
        if (constituent.index.code, constituent.instrument) not in secret:
            holders[constituent.instrument].add(constituent.index)
    reached = {group: with_dependants(group) for group in set(map(frozenset, holders.values()))}
    return {
        event: [
            index
            for index in reached.get(frozenset(holders[event.instrument]), ())
            if event.ex_date <= (index.ends_on or date.max)
        ]
        for event in events
    }


def is_short(market: Market, event: Event) -> bool:
    """Whether a notice of today leaves too few trading days before the ex-date. Today counts as one."""
    needed, today = Policy.current().event_notice_days, clock.today()
    if event.ex_date <= today:
        return event.ex_date < today or needed > 0
    # No exchange closes for a month, and its calendar may not reach much further.
    days = np.datetime64(today) + np.arange(min((event.ex_date - today).days, 2 * needed + 31))
    listing = market.listing(event.instrument, event.ex_date)
    try:
        are_open = market.are_open([listing.exchange], days) if listing and listing.exchange else np.is_busday(days)
    except Stop:  # Without a calendar, nothing shows that the notice is long enough.
        return True
    return int(are_open.sum()) < needed


def entered(event: Event) -> Event:
    """As the data spells it: an id in another letter case or an ISIN finds its instrument."""

    def code(text: str) -> str:
        found = list(Instrument.objects.filter(Q(code__iexact=text) | Q(isin__iexact=text))) if text else []
        return found[0].code if len(found) == 1 else text

    with suppress(ValueError):  # The rules name the fault.
        event = event._replace(currency=codes.optional(codes.currency)(event.currency))
    return event._replace(instrument=code(event.instrument), other=code(event.other))
