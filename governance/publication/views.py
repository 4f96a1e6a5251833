"""The pages of corrections, and the buttons that settle a hold."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from governance.access.models import Policy, Role
from governance.access.permissions import INSIDERS
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.access.widgets import DateInput
from governance.audit.models import Job
from governance.catalogue.forms import IndexField
from governance.catalogue.models import Index
from governance.marketdata.models import Batch
from governance.marketdata.suspensions import suspend
from governance.publication.actions import release
from governance.publication.corrections import actions
from governance.publication.models import Correction


class HoldForm(forms.Form):
    day = forms.DateField()
    cause = forms.CharField()
    instrument = forms.CharField(required=False)
    reason = forms.CharField(max_length=10_000, required=False)


@require_POST
@for_roles(Role.STAFF)
def settle_hold(request: HttpRequest) -> HttpResponse:
    form = HoldForm(request.POST)
    with outcome_shown(request, "That is recorded. The close goes on in a moment."):
        if not form.is_valid():
            raise forms.ValidationError("That form was incomplete. Try again from the board.")
        day, cause, instrument, reason = (form.cleaned_data[name] for name in form.fields)
        if "suspend" in request.POST:
            suspend(actor(request), instrument, day, reason)
        else:
            release(actor(request), day, cause, reason)
    return redirect("operations")


class ErrorForm(forms.Form):
    index = IndexField(Index.objects.all(), empty_label="Choose…")
    since = forms.DateField(label="First day that is wrong", widget=DateInput)
    cause = forms.ChoiceField(choices=Correction.Cause.choices[1:], widget=forms.RadioSelect)
    reason = forms.CharField(
        label="What was wrong",
        widget=forms.Textarea({"rows": 3}),
        max_length=10_000,
        help_text="It is published with a restatement.",
    )


@for_roles(*INSIDERS)
def corrections(request: HttpRequest) -> HttpResponse:
    form = ErrorForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return redirect(actions.open_correction(actor(request), **form.cleaned_data))
    page = Paginator(Correction.objects.prefetch_related("indices"), 25).get_page(request.GET.get("page"))
    searches = Job.objects.filter(name__in=["publication.wake_all", "publication.correct"])
    is_searching = searches.filter(state__in=Job.UNFINISHED).exists()
    context = {"page": page, "form": form, "roles": actor(request).roles, "is_searching": is_searching}
    return render(request, "operations/corrections.html", context)


class DecisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label="What was wrong",
        widget=forms.Textarea({"rows": 3}),
        max_length=10_000,
        required=False,
        help_text="It is published with the restatement, so leave vendors' prices out.",
    )


def new_data(correction: Correction) -> QuerySet[Batch]:
    return Batch.objects.filter(number__in=correction.batches[-20:]).select_related("added_by", "override")


@for_roles(*INSIDERS)
def correction(request: HttpRequest, pk: int) -> HttpResponse:
    own, person = get_object_or_404(Correction, pk=pk), actor(request)
    form = DecisionForm(request.POST or None, initial={"revision": own.revision, "reason": own.reason})
    if own.cause == Correction.Cause.DEFINITION and not own.differences:  # all that staff can do is to drop it
        form.initial["reason"], form.fields["reason"].help_text = "", ""
        form.fields["reason"].label = "If the definition was right after all, why?"
    if form.is_valid():
        revision, reason = form.cleaned_data["revision"], form.cleaned_data["reason"]
        with refusals_on(form):
            if "agree" in request.POST:
                actions.agree_to_restate(person, own, revision)
            elif "refer" in request.POST:
                actions.refer_to_committee(person, own, revision, reason)
            elif "drop" in request.POST:
                actions.drop_correction(person, own, revision, reason)
            else:
                actions.propose_restatement(person, own, revision, reason)
            return redirect(own)
    context = {
        "correction": own,
        "differences": own.differences,
        "batches": new_data(own),
        "form": form,
        "roles": person.roles,
        "may_agree": own.proposed_by != person or Policy.current().one_person_mode,
    }
    return render(request, "operations/correction.html", context)
