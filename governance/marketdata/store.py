"""The data as it stood after a batch."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache

import numpy as np
from django.db.models import Max

from calculations.market.changes import first_day
from calculations.market.dataset import Dataset, Panel
from calculations.market.exchanges import Exchanges
from calculations.market.layers import Layer, overlaid
from calculations.market.market import Market
from calculations.market.records import Records
from governance.marketdata.models import Batch

# The last data that this process put together, and what tells its last batch from that of any other database.
# The next request mostly just adds one.
_latest: tuple[Mapping[str, object] | None, Dataset] = (None, Dataset())
_records_of = lru_cache(maxsize=1)(Records)


def last_batch() -> int:
    return int(Batch.objects.aggregate(last=Max("number"))["last"] or 0)


def dataset_after(number: int) -> Dataset:
    global _latest
    batches = Batch.objects.filter(number__lte=number)
    wanted = batches.values("number", "address", "added_at").last()
    known, dataset = _latest
    if known != wanted:
        if known and batches.filter(**known).exists():
            batches = batches.filter(number__gt=known["number"])
        else:
            dataset = Dataset()
        if wanted:
            added = batches.filter(number__lte=wanted["number"]).defer(None).iterator(chunk_size=50)
            dataset = overlaid([Layer(dataset), *(batch.layer() for batch in added)])
            _latest = wanted, dataset
    return dataset


def market_after(number: int, exchanges: Exchanges | None = None) -> Market:
    """A market of its own, whose look-ups in the records are built once for all the closes on that data."""
    dataset = dataset_after(number)
    return Market(dataset, exchanges, _records_of(dataset))


def current_dataset() -> Dataset:
    return dataset_after(last_batch())


def first_day_touched(after: int, up_to: int | None = None) -> date:
    """The first day that the batches after that one say anything about."""
    batches = Batch.objects.filter(number__range=(after + 1, up_to or last_batch())).defer(None)
    return min((first_day(part) for batch in batches for part in batch.layer()), default=date.max)


def origins(kind: str, cells: Iterable[tuple[str, date]], last_batch: int) -> dict[tuple[str, date], Batch]:
    """The batch that gave each series its value for exactly that day, as the data stood after `last_batch`.

    A cell that has no value is left out. Only batches whose span has one of the days are opened.
    """
    panel: Panel = getattr(dataset_after(last_batch), kind)
    wanted = set(_with_values(panel, set(cells)))
    found: dict[tuple[str, date], Batch] = {}
    for number, spans in Batch.objects.filter(number__lte=last_batch).reverse().values_list("number", "spans"):
        if not wanted:
            break
        if kind not in spans:
            continue
        first, last = map(date.fromisoformat, spans[kind])
        if any(first <= day <= last for _, day in wanted):
            batch = Batch.objects.select_related("added_by").get(number=number)
            found |= dict.fromkeys(_with_values(getattr(batch.layer().added, kind), wanted), batch)
            wanted.difference_update(found)
    return found


def _with_values(panel: Panel, cells: set[tuple[str, date]]) -> Iterator[tuple[str, date]]:
    rows = {day: row for row, day in enumerate(panel.dates.tolist())}
    for name, day in cells:
        if name in panel.columns and day in rows and not np.isnan(panel.values[rows[day], panel.columns[name]]):
            yield name, day
