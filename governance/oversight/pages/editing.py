"""The pages on which proposals are written."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from calculations.definitions.files import parse_definition
from calculations.market.market import Market
from governance.access.models import Policy, Role
from governance.access.pages.policies import PolicyForm
from governance.access.permissions import INSIDERS, require_role
from governance.access.views import actor, for_roles, refusals_on
from governance.access.widgets import DateInput
from governance.audit import clock
from governance.catalogue.editing import DefinitionEditor
from governance.catalogue.models import Family
from governance.marketdata.models import GovernedList
from governance.marketdata.store import current_dataset
from governance.oversight import drafting, lists
from governance.oversight.kinds import KINDS, kind_of
from governance.oversight.kinds.data import holders_of, list_difference
from governance.oversight.models import Proposal
from governance.oversight.pages.forms import TERMS_FORMS, ListForm, ProposalForm, plausible_day, underlying_of

Kind = Proposal.Kind


@for_roles(*INSIDERS)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    if not proposal.is_open:
        messages.error(request, "A proposal that has been decided can't be edited.")
        return redirect(proposal)
    return _write(request, proposal)


@for_roles(*INSIDERS)
def new(request: HttpRequest, family: int, kind: str) -> HttpResponse:
    own = get_object_or_404(Family, pk=family)
    policy, today, first = Policy.current(), clock.today(), own.indices.all()[0].code
    if kind == Kind.TERMINATION:
        ends = today + timedelta(days=policy.termination_notice_days + policy.voting_days)
        fields: dict[str, Any] = {
            "title": f"Termination of {own}",
            "effective": ends,
            "terms": {"indices": [i.code for i in own.indices.all()]},
        }
    elif kind == Kind.ADJUSTMENT:
        fields = {
            "title": f"Extraordinary adjustment of {own}",
            "effective": today + timedelta(days=7),
            "terms": {"index": next((index.code for index in own.indices.all() if not underlying_of(index)), first)},
        }
    elif kind == Kind.DISRUPTION:
        fields = {"title": f"Disruption of {own}", "terms": {"index": first, "occurred": today}}
    else:
        raise Http404
    return _write(request, Proposal(kind=kind, family=own, **fields))


@for_roles(Role.ADMIN)
def new_policy(request: HttpRequest) -> HttpResponse:
    """The new values come in the query string, from the policies' own form."""
    form, current = PolicyForm(request.GET), Policy.current().values()
    if not form.is_valid():
        return redirect("policies")
    changes = {name: [old, form.cleaned_data[name]] for name, old in current.items() if form.cleaned_data[name] != old}
    fields = {"title": "A change to the policies", "reason": form.cleaned_data["reason"], "terms": {"changes": changes}}
    return _write(request, Proposal(kind=Kind.POLICY, **fields))


def _write(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    require_role(request.user, *KINDS[proposal.kind].roles)
    data, files = request.POST or None, request.FILES or None
    form, terms_form = ProposalForm(proposal, data), TERMS_FORMS[proposal.kind](proposal, data, files)
    editor = None
    if "definition" in proposal.terms:
        editor = DefinitionEditor(
            proposal.terms["definition"], data=data, files=files, locked=proposal.kind == Kind.AMENDMENT
        )
    context: dict[str, Any] = {"proposal": proposal, "form": form, "terms_form": terms_form, "editor": editor}
    is_valid = all([form.is_valid(), terms_form.is_valid(), editor is None or editor.is_valid()])
    if is_valid and "preview" not in request.POST:
        changes = form.cleaned_data | terms_form.changes()
        changes["terms"] |= {"definition": editor.text} if editor else {}
        if editor and proposal.kind == Kind.LAUNCH:
            # A title that was made from the template's name follows the name.
            was = parse_definition(proposal.terms["definition"]).versions[0].rulebook.name
            if changes["title"] == f"Launch of {was}":
                changes["title"] = f"Launch of {editor.rulebook.name}"[:200]
        revision = changes.pop("revision")
        with refusals_on(form):
            if proposal.pk:
                drafting.edit(actor(request), proposal, revision, **changes)
                return redirect(proposal)
            changes["terms"] = proposal.terms | changes["terms"]
            return redirect(drafting.draft(actor(request), Kind(proposal.kind), family=proposal.family, **changes))
    if proposal.kind == Kind.COMPONENTS:
        context["holders"] = holders_of(proposal.terms["list"])
    if proposal.kind == Kind.COMPONENTS and terms_form.is_valid():
        day = form.cleaned_data.get("effective") or clock.today()
        context["lines"] = list_difference(
            Market(current_dataset()), proposal.terms["list"], day, terms_form.cleaned_data["rows"]
        )
    if proposal.kind in (Kind.POLICY, Kind.RESTATEMENT):
        context |= kind_of(proposal).context()
    # The form is long, and comes back scrolled to its top.
    context["faulty"] = [field for field in (*terms_form.visible_fields(), *form.visible_fields()) if field.errors]
    return render(request, "proposals/edit.html", context)


@require_POST
@for_roles(Role.ADMIN)
def preview_guideline(request: HttpRequest) -> HttpResponse:
    return render(request, "proposals/preview.html", {"text": request.POST.get("guideline", "")[:200_000]})


class FreeListForm(forms.Form):
    name = forms.CharField(label="Name of the list", max_length=200, help_text="As the definition names it.")
    day = forms.DateField(
        label="Adopted at the close of",
        widget=DateInput,
        validators=[plausible_day],
        help_text="The first list is dated on or before the index's start.",
    )


@for_roles(Role.ADMIN)
def component_list(request: HttpRequest) -> HttpResponse:
    name, market = request.GET.get("name", ""), Market(current_dataset())
    dated = market.records.component_lists.get(name, {})
    terms = {"list": name, "rows": [row[:2] for row in dated[max(dated)]] if dated else []}
    proposal = Proposal(kind=Kind.COMPONENTS, title=f"New components for the list {name}"[:200], terms=terms)
    if GovernedList.objects.filter(name=name).exists():
        proposal.effective = clock.today() + timedelta(days=14)
        if len(families := {index.family for index in holders_of(name)}) == 1:
            proposal.title = f"New components for {families.pop()}"[:200]
        return _write(request, proposal)
    form = FreeListForm(request.POST or None, initial={"name": name, "day": request.GET.get("day")})
    rows_form, lines = ListForm(proposal, request.POST or None, request.FILES or None), None
    if all([form.is_valid(), rows_form.is_valid()]):
        name, day, rows = form.cleaned_data["name"], form.cleaned_data["day"], rows_form.cleaned_data["rows"]
        lines = list_difference(market, name, day, rows)
        if "preview" not in request.POST:
            with refusals_on(form):
                lists.store_list(actor(request), name, day, rows)
                messages.success(request, f"The list {name} is saved, with {len(rows)} names.")
                back = (
                    Proposal.objects.filter(pk=request.GET["for"]).first()
                    if request.GET.get("for", "").isdecimal()
                    else None
                )
                if back and back.state == Proposal.State.DRAFT:
                    drafting.run_study(actor(request), back)
                return redirect(back or "methodologies")
    return render(request, "methodologies/list.html", {"form": form, "rows_form": rows_form, "lines": lines})
