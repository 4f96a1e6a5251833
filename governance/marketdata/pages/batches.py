"""The batches, which are all the data that ever counted."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel
from governance.access.permissions import INSIDERS
from governance.access.views import for_roles
from governance.marketdata.differences import cell_text
from governance.marketdata.models import Batch, Override
from governance.marketdata.pages.forms import SearchForm
from governance.marketdata.pages.frame import page, paged

_ROWS = 10


@for_roles(*INSIDERS)
def batch_list(request: HttpRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    found = Batch.objects.filter(source__icontains=search.words()).select_related("added_by").reverse()
    return page(request, "data_batches", "batches", {"page": paged(request, found), "search": search})


@for_roles(*INSIDERS)
def batch(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Batch, number=number)
    layer = found.layer()
    context = {
        "batch": found,
        "override": Override.objects.filter(batch=found).first(),
        "upload": found.uploads.last(),
        "samples": [*_samples(found, layer.added, ""), *_samples(found, layer.withdrawn, "withdrawn ")],
    }
    return page(request, "data_batches", "batch", context)


def _samples(batch: Batch, dataset: Dataset, prefix: str) -> Iterator[dict[str, Any]]:
    for kind in (kind for kind in (*SERIES_KINDS, *RECORD_COLUMNS) if prefix + kind in batch.counts):
        if kind in SERIES_KINDS:
            headings, rows = ["date", "series", "value"], list(islice(_latest(getattr(dataset, kind)), _ROWS))
        else:
            records = getattr(dataset, kind).drop(columns=list(ORIGIN_COLUMNS)).tail(_ROWS)
            headings, rows = list(records), [list(map(cell_text, row.values())) for row in records.to_dict("records")]
        yield {"title": prefix + kind, "count": batch.counts[prefix + kind], "headings": headings, "rows": rows}


def _latest(panel: Panel) -> Iterator[list[str]]:
    for day, values in zip(panel.dates[::-1], panel.values[::-1], strict=True):
        for column in np.flatnonzero(~np.isnan(values)):
            yield [str(day), panel.names[column], cell_text(float(values[column]))]
