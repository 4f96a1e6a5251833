"""Instruments: finding, describing and suspending them, and their aliases."""

from django import forms
from django.contrib import messages
from django.db.models import OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from governance.access.permissions import INSIDERS
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.access.widgets import DateInput
from governance.marketdata import instruments, suspensions
from governance.marketdata.differences import SHOWN
from governance.marketdata.models import Instrument, Series, Suspension
from governance.marketdata.names import undescribed
from governance.marketdata.pages.forms import ParticularsForm, ReasonField, SearchForm, unknown_forms
from governance.marketdata.pages.frame import page, paged, rows_of
from governance.marketdata.store import current_dataset
from governance.marketdata.uploads import SENDERS


class InstrumentForm(ParticularsForm):
    instrument = forms.CharField(label="Id", max_length=200, help_text="As it stands in price files and definitions.")
    isin = forms.CharField(label="ISIN", max_length=20, required=False)
    field_order = ["instrument"]


class ChangeForm(InstrumentForm):
    instrument = forms.CharField(label="Id", disabled=True)
    since = forms.DateField(
        label="From",
        required=False,
        widget=DateInput(),
        help_text="Empty changes it from the start, which can open a correction of published levels.",
    )
    reason = ReasonField()


class AliasForm(forms.Form):
    alias = forms.CharField(label="New alias", max_length=200, help_text="An ISIN, RIC or ticker, as files spell it.")


class SuspensionForm(forms.Form):
    day = forms.DateField(label="From", widget=DateInput())
    reason = ReasonField()


@for_roles(*INSIDERS)
def instrument_list(request: HttpRequest) -> HttpResponse:
    unknown = unknown_forms(request.POST or None, list(undescribed().values_list("name", flat=True)[:SHOWN]))
    if unknown.is_bound and unknown.save(actor(request)):
        messages.success(request, "Saved. Prices that came in under a new alias count once you send their file again.")
        return redirect("data_instruments")
    closes = Series.objects.filter(kind="prices", name=OuterRef("code"))
    found = Instrument.objects.annotate(last_close=Subquery(closes.values("last_day")))
    if words := (search := SearchForm(request.GET)).words():
        matches = Q(code__icontains=words) | Q(name__icontains=words) | Q(isin__iexact=words)
        found = found.filter(matches | Q(aliases__name__icontains=words)).distinct()
    context = {"page": paged(request, found), "search": search, "unknown": unknown, "count": undescribed().count()}
    return page(request, "data_instruments", "instruments", context)


@for_roles(*INSIDERS)
def instrument(request: HttpRequest) -> HttpResponse:
    found = get_object_or_404(Instrument, code=request.GET.get("code", ""))
    step, person = request.POST.get("step"), actor(request)
    alias = AliasForm(request.POST if step == "alias" else None)
    suspension = SuspensionForm(request.POST if step in ("suspend", "lift") else None, initial=request.GET.dict())
    if alias.is_valid():
        with refusals_on(alias):
            instruments.add_alias(person, found.code, alias.cleaned_data["alias"])
            return redirect(found)
    if suspension.is_valid():
        with refusals_on(suspension):
            action = suspensions.suspend if step == "suspend" else suspensions.lift
            action(person, found.code, suspension.cleaned_data["day"], suspension.cleaned_data["reason"])
            return redirect(found)
    if name := request.POST.get("remove"):
        with outcome_shown(request, f"{name} is no longer an alias."):
            instruments.remove_alias(person, name)
        return redirect(found)
    data = current_dataset()
    events = data.events[data.events["instrument"] == found.code].sort_values("ex_date", ascending=False)
    history = data.instruments[data.instruments["instrument"] == found.code].sort_values("from", na_position="first")
    context = {
        "instrument": found,
        "series": Series.objects.filter(kind="prices", name=found.code).first(),
        "events": rows_of(events[:10]),
        "history": rows_of(history),
        "alias_form": alias,
        "suspension_form": suspension,
        "suspended": suspensions.open_suspension(found.code),
        "suspensions": Suspension.objects.filter(instrument=found.code).select_related("lifting").reverse(),
    }
    return page(request, "data_instruments", "instrument", context)


@for_roles(*SENDERS)
def describe(request: HttpRequest) -> HttpResponse:
    code = request.GET.get("code", "")
    form = InstrumentForm(request.POST or None, initial={"instrument": code})
    if known := Instrument.objects.filter(code=code).first():
        rows = current_dataset().instruments
        latest = rows_of(rows[rows["instrument"] == code].sort_values("from", na_position="first"))[-1]
        form = ChangeForm(request.POST or None, initial=latest | {"since": latest["from"] and latest["from"].date()})
    if form.is_valid():
        given = form.cleaned_data
        if not known and Instrument.objects.filter(code=given["instrument"]).exists():
            form.add_error("instrument", "There is an instrument with this id already.")
        else:
            with refusals_on(form):
                instruments.describe(actor(request), [given | {"from": given.get("since")}], given.get("reason", ""))
                return redirect(Instrument.objects.filter(code=given["instrument"]).first() or "data_instruments")
    return page(request, "data_instruments", "describe", {"form": form, "instrument": known})
