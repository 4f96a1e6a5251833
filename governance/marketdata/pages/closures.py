"""Exchanges' extra closed days."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from governance.access.permissions import INSIDERS
from governance.access.views import actor, for_roles, refusals_on
from governance.access.widgets import DateInput
from governance.marketdata.closures import add_closure, withdraw_closure
from governance.marketdata.models import Batch
from governance.marketdata.pages.forms import ReasonField
from governance.marketdata.pages.frame import page, paged, rows_of
from governance.marketdata.store import current_dataset


class ClosureForm(forms.Form):
    exchange = forms.CharField(max_length=4, help_text="Its MIC, such as XNYS.")
    day = forms.DateField(widget=DateInput())
    reason = ReasonField()

    def clean_exchange(self) -> str:
        return str(self.cleaned_data["exchange"]).upper()


@for_roles(*INSIDERS)
def closures(request: HttpRequest) -> HttpResponse:
    form, is_withdrawal = ClosureForm(request.POST or None, initial=request.GET.dict()), "withdraw" in request.GET
    if form.is_valid():
        with refusals_on(form):
            batch = (withdraw_closure if is_withdrawal else add_closure)(actor(request), **form.cleaned_data)
            messages.success(request, f"{batch.source}: stored as batch {batch.number}.")
            return redirect("closures")
    shown = paged(request, rows_of(current_dataset().closures.sort_values("date", ascending=False)))
    batches = {batch.source: batch for batch in Batch.objects.filter(source__in={row["file"] for row in shown})}
    rows = [row | {"batch": batches.get(row["file"])} for row in shown]
    context = {"form": form, "is_withdrawal": is_withdrawal, "page": shown, "closures": rows}
    return page(request, "closures", "closures", context)
