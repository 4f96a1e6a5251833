"""The data as it stood after a batch."""

from django.db.models import Max

from calculations.market.dataset import Dataset
from calculations.market.layers import Layer, overlaid
from governance.marketdata.models import Batch

# The last data that this process put together, and its batches. The next request mostly just adds one.
_latest: tuple[list[tuple[int, str]], Dataset] = ([], Dataset())


def last_batch() -> int:
    return int(Batch.objects.aggregate(last=Max("number"))["last"] or 0)


def dataset_after(number: int) -> Dataset:
    global _latest
    wanted = list(Batch.objects.filter(number__lte=number).values_list("number", "address"))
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
