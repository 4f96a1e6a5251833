"""What anyone may read of the committee's work: consultations and minutes."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from governance.access.views import refusals_on
from governance.catalogue.visibility import Viewer
from governance.oversight import consulting
from governance.oversight.kinds import kind_of
from governance.oversight.models import Proposal
from governance.oversight.pages.forms import text_area
from governance.oversight.pages.studies import study_entries
from governance.oversight.voting import Tally


class AnswerForm(forms.Form):
    sender = forms.CharField(label="Your name or firm", max_length=200)
    email = forms.EmailField(
        label="E-mail address", max_length=254, help_text="For our response. It is never published."
    )
    text = text_area("Your answer", 6, required=True)
    is_confidential = forms.BooleanField(label="Keep my answer confidential", required=False)


def consultations(request: HttpRequest) -> HttpResponse:
    viewer = Viewer(request.user)
    running = consulting.open_consultations(viewer)
    past = consulting.visible_to(viewer).filter(consulted__has_key="title").exclude(pk__in=running)
    return render(
        request,
        "consultations/list.html",
        {"open": running, "page": Paginator(past, 25).get_page(request.GET.get("page"))},
    )


def consultation(request: HttpRequest, pk: int) -> HttpResponse:
    viewer = Viewer(request.user)
    proposal = get_object_or_404(consulting.visible_to(viewer).filter(consulted__has_key="title"), pk=pk)
    form, status = AnswerForm(request.POST or None), 400 if request.POST else 200
    if form.is_valid():
        with refusals_on(form):
            consulting.answer(viewer, proposal, request.META.get("REMOTE_ADDR", ""), **form.cleaned_data)
            messages.success(request, "Thank you. We have your answer, and will respond by e-mail.")
            return redirect("consultation", pk)
        status = 429 if any("Too many" in error for error in form.non_field_errors()) else status
    shown = consulting.as_consulted(proposal)
    context = kind_of(shown).context() | {
        "proposal": shown,
        "actual": proposal,
        "indices": proposal.indices.all(),
        "is_open": consulting.open_consultations(viewer).filter(pk=pk).exists(),
        "form": form,
        "answers": consulting.published_answers(viewer, proposal),
        "confidential": proposal.answers.filter(is_confidential=True, is_set_aside=False).count(),
    }
    if proposal.study and proposal.study["key"] == kind_of(shown).study_key():
        context["entries"] = study_entries(proposal.study, viewer)
    return render(request, "consultations/consultation.html", context, status=status)


def minute(request: HttpRequest, pk: int) -> HttpResponse:
    viewer = Viewer(request.user)
    approved = consulting.visible_to(viewer).filter(state__in=Proposal.PASSED)
    proposal = get_object_or_404(approved, pk=pk)
    ballot = proposal.ballots.defer("content").latest("pk")
    context = {
        "proposal": proposal,
        "ballot": ballot,
        "tally": Tally.of(ballot),
        "is_own_work": ballot.votes.filter(is_own_work=True).exists(),
        "is_insider": viewer.is_insider,
    }
    return render(request, "proposals/minute.html", context)
