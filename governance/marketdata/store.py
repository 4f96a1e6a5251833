"""The data as it stood after a batch."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

import numpy as np
from django.db.models import Max

from calculations.market.changes import first_day
from calculations.market.dataset import Dataset, Panel
from calculations.market.layers import Layer, overlaid
from governance.marketdata.models import Batch

# The last data that this process put together, and its batches. The next request mostly just adds one.
_latest: tuple[list[tuple[int, str, datetime]], Dataset] = ([], Dataset())


def last_batch() -> int:
    return int(Batch.objects.aggregate(last=Max("number"))["last"] or 0)


def dataset_after(number: int) -> Dataset:
    global _latest
    wanted = list(Batch.objects.filter(number__lte=number).values_list("number", "address", "added_at"))
    known, dataset = _latest
    if known != wanted[: len(known)]:
        known, dataset = [], Dataset()
    if added := wanted[len(known) :]:
        batches = Batch.objects.filter(number__range=(added[0][0], number)).defer(None)
        dataset = overlaid([Layer(dataset), *(batch.layer() for batch in batches.iterator(chunk_size=50))])
        _latest = wanted, dataset
    return dataset


def current_dataset() -> Dataset:
    return dataset_after(last_batch())


def first_day_touched(after: int, up_to: int | None = None) -> date:
    """The first day that the batches after that one say anything about."""
    batches = Batch.objects.filter(number__range=(after + 1, up_to or last_batch())).defer(None)
    return min((first_day(part) for batch in batches for part in batch.layer()), default=date.max)


def origin_of(kind: str, series: str, day: date, last_batch: int) -> Batch | None:
    """The batch that gave this series its value for exactly this day, as the data stood after `last_batch`."""
    return origins_of(kind, [series], day, last_batch).get(series)


def origins_of(kind: str, series: Iterable[str], day: date, last_batch: int) -> dict[str, Batch]:
    """As `origin_of`, for many series. One that has no value on that day is left out."""
    return {name: batch for (name, _), batch in origins(kind, [(name, day) for name in series], last_batch).items()}


def origins(kind: str, cells: Iterable[tuple[str, date]], last_batch: int) -> dict[tuple[str, date], Batch]:
    """As `origin_of`, for any pairs of series and day. Only batches whose span has one of the days are opened."""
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
