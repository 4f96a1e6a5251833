"""Browsing series and events."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from calculations.market.dataset import EVENT_TYPES
from governance.access.permissions import INSIDERS
from governance.access.views import for_roles
from governance.access.widgets import DateInput
from governance.marketdata.gaps import gaps_in
from governance.marketdata.models import Instrument, Series, SeriesKind
from governance.marketdata.pages.forms import SearchForm
from governance.marketdata.pages.frame import page, paged, rows_of
from governance.marketdata.store import current_dataset, dataset_after, last_batch, origins


class SeriesSearchForm(SearchForm):
    kind = forms.ChoiceField(choices=[("", "All"), *SeriesKind.choices], required=False)


class UpToForm(forms.Form):
    to = forms.DateField(label="Up to", required=False, widget=DateInput())


class EventSearchForm(UpToForm, SearchForm):
    type = forms.ChoiceField(
        choices=[("", "All"), *((name, name.replace("_", " ").capitalize()) for name in EVENT_TYPES)], required=False
    )


@for_roles(*INSIDERS)
def series_list(request: HttpRequest) -> HttpResponse:
    search = SeriesSearchForm(request.GET)
    found = Series.objects.filter(name__icontains=search.words())
    if kind := search.cleaned_data.get("kind"):
        found = found.filter(kind=kind)
    return page(request, "data_series_list", "series_list", {"page": paged(request, found), "search": search})


@for_roles(*INSIDERS)
def series(request: HttpRequest, kind: str) -> HttpResponse:
    found = get_object_or_404(Series, kind=kind, name=request.GET.get("name", ""))
    instrument = Instrument.objects.filter(code=found.name).first() if kind == "prices" else None
    dataset = dataset_after(number := last_batch())
    days, values = (array.tolist() for array in getattr(dataset, kind).series(found.name))
    befores = [None, *values[:-1]]
    rows = list(zip(days, values, befores, strict=True))[::-1]
    if (search := UpToForm(request.GET)).is_valid() and search.cleaned_data["to"]:
        rows = [row for row in rows if row[0] <= search.cleaned_data["to"]]
    shown = paged(request, rows, 25)
    batches = origins(kind, [(found.name, day) for day, _, _ in shown], number)
    gaps, by_calendar = gaps_in(dataset, kind, found.name, instrument.exchange if instrument else "")
    context = {
        "series": found,
        "instrument": instrument,
        "chart": {
            "days": [str(day) for day in days],
            "series": [{"name": found.name, "levels": values}],
            "decimals": 4,
            "suffix": "%" if kind == "rates" else "",
        },
        "search": search,
        "page": shown,
        "values": [
            (day, value, value / before - 1 if before and kind != "rates" else None, batches[found.name, day])
            for day, value, before in shown
        ],
        "gaps": gaps,
        "missing": sum(gap.days for gap in gaps),
        "by_calendar": by_calendar,
    }
    return page(request, "data_series_list", "series", context)


@for_roles(*INSIDERS)
def events(request: HttpRequest) -> HttpResponse:
    search, found = EventSearchForm(request.GET), current_dataset().events
    if words := search.words():
        found = found[found["instrument"].str.contains(words, case=False, regex=False).astype(bool)]
    if kind := search.cleaned_data.get("type"):
        found = found[found["type"] == kind]
    if day := search.cleaned_data.get("to"):
        found = found[found["ex_date"].to_numpy().astype("datetime64[D]") <= day]
    found = found.sort_values(["ex_date", "instrument"], ascending=[False, True])
    shown = paged(request, range(len(found)))
    rows = rows_of(found.iloc[list(shown)])
    known = Instrument.objects.in_bulk({row["instrument"] for row in rows})
    rows = [row | {"known": known.get(row["instrument"])} for row in rows]
    return page(request, "data_events", "events", {"page": shown, "events": rows, "search": search})
