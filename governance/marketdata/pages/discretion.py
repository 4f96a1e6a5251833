"""Overriding a value."""

from datetime import date

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from governance.access.models import Role
from governance.access.views import actor, for_roles, refusals_on
from governance.access.widgets import DateInput
from governance.marketdata import overrides
from governance.marketdata.models import Instrument, SeriesKind
from governance.marketdata.pages.forms import ReasonField
from governance.marketdata.store import current_dataset


class CellForm(forms.Form):
    kind = forms.ChoiceField(choices=SeriesKind.choices)
    series = forms.CharField(max_length=200, help_text="An instrument's id, a pair such as EURUSD, or a rate's name.")
    day = forms.DateField(widget=DateInput())


class OverrideForm(CellForm):
    value = forms.FloatField(
        label="New value", help_text="A close is in the instrument's currency, and a rate in percent a year."
    )
    reason = ReasonField()


@for_roles(Role.STAFF)
def override(request: HttpRequest) -> HttpResponse:
    form = OverrideForm(request.POST or None, initial=request.GET.dict())
    back = request.GET.get("next", "")
    back = back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else ""
    if form.is_valid():
        with refusals_on(form):
            batch = overrides.override(actor(request), **form.cleaned_data)
            messages.success(request, f"The value is overridden, as batch {batch.number}.")
            return redirect(back or batch)
    context: dict[str, object] = {"form": form, "back": back}
    if (cell := CellForm(request.POST or request.GET)).is_valid():
        context |= cell.cleaned_data | _around(**cell.cleaned_data)
    return render(request, "data/override.html", context)


def _around(kind: str, series: str, day: date) -> dict[str, object]:
    days, values = getattr(current_dataset(), kind).series(series)
    at = int(days.searchsorted(np.datetime64(day)))
    near = slice(max(at - 3, 0), at + 3)
    return {
        "nearby": list(zip(days[near].tolist(), values[near].tolist(), strict=True)),
        "stored": overrides.stored_value(kind, series, day),
        "instrument": Instrument.objects.filter(code=series).first() if kind == "prices" else None,
    }
