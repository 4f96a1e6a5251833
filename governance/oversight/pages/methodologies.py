"""Where methodologies are imported, started, amended and reviewed."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from calculations.definitions.files import built_in, decoded, parse_definition
from calculations.definitions.needs import missing_needs
from calculations.market.market import Market
from calculations.problems import InputError
from governance.access.models import Policy, Role
from governance.access.permissions import INSIDERS, has_role
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.audit import clock
from governance.catalogue.actions import import_family
from governance.catalogue.editing import TEMPLATES, copy_of
from governance.catalogue.models import Family, Index
from governance.marketdata.models import GovernedList
from governance.marketdata.store import current_dataset
from governance.oversight import drafting, reviews
from governance.oversight.models import Complaint, MethodologyReview, Proposal
from governance.oversight.pages.first_index import first_steps, fitted
from governance.oversight.pages.forms import content_of, text_area, yes_or_no
from governance.publication.models import Correction, Run


@for_roles(*INSIDERS)
def methodologies(request: HttpRequest) -> HttpResponse:
    families = Paginator(Family.objects.prefetch_related("indices"), 50).get_page(request.GET.get("page"))
    governed = set(GovernedList.objects.values_list("name", flat=True))
    dated = Market(current_dataset()).records.component_lists
    context = {
        "page": families,
        "is_admin": has_role(request.user, Role.ADMIN),
        "launches": Proposal.objects.filter(kind=Proposal.Kind.LAUNCH, state__in=Proposal.OPEN),
        "steps": first_steps(actor(request)),
        "lists": [
            {
                "name": name,
                "is_governed": name in governed,
                "day": (day := max(dated.get(name, {}), default=None)),
                "size": len(dated[name][day]) if day else 0,
            }
            for name in sorted(governed | dated.keys())
        ],
    }
    return render(request, "methodologies/all.html", context)


class DefinitionFileForm(forms.Form):
    file = forms.FileField(label="Definition file (YAML)")
    is_running = yes_or_no(
        "What is it?",
        "An index that already runs elsewhere: import it with its versions",
        "A new index: draft its launch",
    )


@for_roles(Role.ADMIN)
def start(request: HttpRequest) -> HttpResponse:
    person, chosen = actor(request), request.POST
    form = (
        DefinitionFileForm(chosen, request.FILES)
        if "upload" in chosen
        else DefinitionFileForm(initial={"is_running": False})
    )
    with outcome_shown(request):
        if chosen.get("template") in TEMPLATES:
            text = fitted(TEMPLATES[chosen["template"]].text)
            return redirect("proposal_edit", drafting.draft_launch(person, text).pk)
        if chosen.get("copy", "").isdecimal():
            rulebook = get_object_or_404(Family, pk=chosen["copy"]).versions.latest("number").rulebook
            return redirect("proposal_edit", drafting.draft_launch(person, copy_of(rulebook)).pk)
        if chosen.get("built_in") in built_in():
            return redirect("methodology", import_family(person, built_in()[chosen["built_in"]]).pk)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            try:
                text = decoded(content_of(file), file.name)
                methodology = parse_definition(text, file.name)
            except InputError as refusal:
                raise ValidationError({"file": [str(problem) for problem in refusal.problems]}) from refusal
            if form.cleaned_data["is_running"]:
                return redirect("methodology", import_family(person, methodology).pk)
            return redirect(drafting.draft_launch(person, text))
    taken = set(Index.objects.values_list("code", flat=True))
    context = {
        "form": form,
        "templates": TEMPLATES,
        "families": Family.objects.all(),
        "built_in": {
            key: known.versions[-1].rulebook for key, known in built_in().items() if taken.isdisjoint(known.codes)
        },
    }
    return render(request, "methodologies/start.html", context)


@for_roles(*INSIDERS)
def methodology(request: HttpRequest, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, pk=pk)
    rulebook = family.versions.latest("number").rulebook
    history = Run.objects.filter(index__family=family, kind=Run.Kind.HISTORY).values_list("index__code", "findings")
    context = {
        "family": family,
        "rulebook": rulebook,
        "indices": family.indices.select_related("standing"),
        "missing": missing_needs(rulebook, Market(current_dataset())),
        "lists": sorted({need.name for need in rulebook.needs() if need.kind == "components"}),
        "amendment": drafting.open_amendment(family),
        "proposals": Proposal.objects.filter(indices__family=family).distinct()[:20],
        "review_due": reviews.next_due(family),
        "reviews": family.reviews.reverse(),
        "findings": [
            (code, finding) for code, found in history for finding in found if finding["kind"] != "level_step"
        ],
        "roles": actor(request).roles,
    }
    return render(request, "methodologies/family.html", context)


@require_POST
@for_roles(*INSIDERS)
def act(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    family, person = get_object_or_404(Family, pk=pk), actor(request)
    with outcome_shown(request):
        match action:
            case "amend":
                policy, number = Policy.current(), request.POST.get("correction", "")
                correction = get_object_or_404(Correction, pk=number) if number.isdecimal() else None
                day = clock.today() + timedelta(days=policy.notice_days + policy.voting_days)
                return redirect("proposal_edit", drafting.draft_amendment(person, family, correction, effective=day).pk)
            case "recommend":
                proposal = drafting.recommend_change(person, family, request.POST.get("text", "")[:10_000])
                messages.success(request, "The admins have your recommendation.")
                return redirect(proposal)
            case "review":
                return redirect(reviews.call_review(person, family, clock.today() + reviews.OPENS_BEFORE))
            case _:
                raise Http404
    return redirect("methodology", pk)


class SignOffForm(forms.Form):
    wants_change = yes_or_no("Outcome", "A change is needed: open a proposal", "No change")
    reason = text_area("What the review found", 4, required=True)


@for_roles(*INSIDERS)
def review(request: HttpRequest, pk: int) -> HttpResponse:
    own, form = get_object_or_404(MethodologyReview, pk=pk), SignOffForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            reviews.sign_off(actor(request), own, **form.cleaned_data)
            messages.success(request, "The review is signed off.")
            return redirect(own)
    since, indices = own.due_on - timedelta(days=366), own.family.indices.select_related("standing")
    context = {
        "review": own,
        "form": form,
        "indices": indices,
        "may_sign": has_role(request.user, Role.COMMITTEE),
        "proposals": Proposal.objects.filter(indices__in=indices, drafted_at__date__gte=since).distinct(),
        "corrections": Correction.objects.filter(indices__in=indices, found_at__date__gte=since).distinct(),
        "complaints": Complaint.objects.filter(index__in=indices, made_at__date__gte=since),
    }
    return render(request, "methodologies/review.html", context)
