"""Data that can be true, but would mostly make a wrong level that no check of a close holds."""

import pandas as pd

from calculations.blocks.fields import listed
from calculations.market.dataset import Dataset
from calculations.market.layers import has_key_in
from governance.marketdata.differences import SHOWN
from governance.marketdata.models import Instrument
from governance.marketdata.refusals import latest_day

# Less than a month, after which the same dividend may well be paid again.
_MOVES_BY = pd.Timedelta(days=21)


def future_values(dataset: Dataset, *kinds: str) -> list[str]:
    """On its day, such a close would be published with no wait for the real one."""
    lasts = {kind: panel.dates[-1].item() for kind in kinds if (panel := getattr(dataset, kind)).names}
    return [f"the {kind} run to {day}, which has not come yet" for kind, day in lasts.items() if day > latest_day()]


def lost_exchanges(dataset: Dataset) -> list[str]:
    """A row replaces all of an instrument's particulars, also when its file has no such column."""
    rows = dataset.instruments
    latest = rows.sort_values("from", na_position="first").drop_duplicates("instrument", keep="last")
    if not (unlisted := set(latest["instrument"][latest["exchange"] == ""])):
        return []
    lost = sorted(unlisted.intersection(Instrument.objects.exclude(exchange="").values_list("code", flat=True)))
    more = f" and {len(lost) - 1:,} more" if len(lost) > 1 else ""
    return [
        f"it takes the exchange away from {code}{more}, so a missing close would hold no level" for code in lost[:1]
    ]


def currencies_as_prices(dataset: Dataset) -> list[str]:
    """A central bank's file names only currencies, and one that is sent as prices would be taken for shares."""
    if len(found := [name for name in ("USD", "EUR", "GBP", "JPY", "CHF") if name in dataset.prices.columns]) < 3:
        return []
    return [f"it has prices for {listed(found)}. If these are exchange rates, choose that as the kind of data"]


def moved_events(stored: Dataset, incoming: Dataset) -> list[str]:
    """A file can't withdraw an event, so one whose ex-date has moved would count twice."""
    if incoming.events.empty:
        return []
    new = incoming.events[~has_key_in("events", incoming.events, stored.events)]
    old = stored.events[stored.events["ex_date"] >= new["ex_date"].min() - _MOVES_BY]
    old = old[~has_key_in("events", old, incoming.events)]
    pairs = new.merge(old, on=["instrument", "type", "amount", "ratio", "other"], suffixes=("", "_stored"))
    near = pairs[(pairs["ex_date"] - pairs["ex_date_stored"]).abs() <= _MOVES_BY][:SHOWN]
    return [
        f"the {row['type'].replace('_', ' ')} of {row['instrument']} on {row['ex_date']:%Y-%m-%d} has the terms of one "
        f"on {row['ex_date_stored']:%Y-%m-%d}, and both count: if its ex-date has moved, cancel the old one"
        for row in near.to_dict("records")
    ]
