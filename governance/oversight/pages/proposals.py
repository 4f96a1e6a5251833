"""The list of proposals, and the one page on which a proposal is read and decided."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from governance.access.models import Role, User
from governance.access.permissions import INSIDERS, has_role
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.audit.models import Job
from governance.catalogue.visibility import Viewer
from governance.oversight import consulting, drafting, readiness, voting
from governance.oversight.kinds import kind_of
from governance.oversight.models import Answer, Proposal, Vote
from governance.oversight.pages.forms import VoteForm
from governance.oversight.pages.studies import stale_prices, study_entries
from governance.publication.compositions import names_of
from governance.publication.views import new_data

State = Proposal.State


@for_roles(*INSIDERS)
def proposals(request: HttpRequest) -> HttpResponse:
    decided = Paginator(Proposal.objects.exclude(state__in=Proposal.OPEN).defer("terms", "consulted"), 25)
    context = {
        "open": Proposal.objects.filter(state__in=Proposal.OPEN),
        "page": decided.get_page(request.GET.get("page")),
    }
    return render(request, "proposals/list.html", context)


@for_roles(*INSIDERS)
def proposal(request: HttpRequest, pk: int) -> HttpResponse:
    return _render(request, get_object_or_404(Proposal.objects.defer(None), pk=pk))


def _render(
    request: HttpRequest, shown: Proposal, vote_form: VoteForm | None = None, status: int = 200
) -> HttpResponse:
    kind, person, ballot = kind_of(shown), actor(request), shown.ballot()
    may_work = shown.is_open and has_role(person, *kind.roles)
    context: dict[str, Any] = kind.context() | {
        "proposal": shown,
        "kind": kind,
        "may_work": may_work,
        "needs_consultation": readiness.needs_consultation(shown),
        "was_consulted": readiness.was_consulted(shown),
        "was_edited_since": shown.consulted and shown.consulted["terms"] != shown.terms,
        "vote_form": vote_form,
        "is_trial": shown.kind in (Proposal.Kind.COMPONENTS, Proposal.Kind.ADJUSTMENT),
        "named": {term: _with_name(shown.terms[term]) for term in ("instrument", "other") if shown.terms.get(term)},
        "batches": new_data(shown.correction) if shown.correction else (),
    }
    if shown.state in (State.DRAFT, State.CONSULTATION):
        job = Job.objects.filter(name="oversight.study", arguments__proposal=shown.pk).last()
        context["job"] = job if job and job.state != Job.State.DONE else None
        # After the job, or one that has just ended would leave the page with neither its progress nor its result.
        shown.refresh_from_db(fields=["study"])
        context["faults"] = readiness.faults(shown, person if may_work else None)
    if shown.is_open and kind.is_dated and shown.effective and (day := kind.effective_day()) != shown.effective:
        context["moved_to"] = day
    if shown.study and (readiness.has_current_study(shown) or not shown.is_open):
        context |= {"study": shown.study, "entries": study_entries(shown.study, Viewer(person))}
        if shown.kind == Proposal.Kind.LAUNCH and shown.is_open:
            context["stale"] = stale_prices(shown.study)
    if ballot:
        votes = {vote.member_id: vote for vote in ballot.votes.all()}
        members = [
            (member, votes.get(member.pk)) for member in User.objects.filter(pk__in=ballot.electorate).order_by("pk")
        ]
        context |= {"ballot": ballot, "tally": voting.Tally.of(ballot), "members": members}
        if shown.state == State.VOTING:
            context["why_not"] = voting.why_cannot_vote(person, shown, ballot)
            # After a refusal the form keeps its old hash, so that a changed proposal has to be opened anew.
            context["vote_form"] = vote_form or VoteForm(initial={"digest": ballot.digest})
    return render(request, "proposals/proposal.html", context, status=status)


def _with_name(instrument: str) -> str:
    name = names_of([instrument]).get(instrument)
    return f"{name} ({instrument})" if name else instrument


@require_POST
@for_roles(Role.COMMITTEE)
def vote(request: HttpRequest, pk: int) -> HttpResponse:
    shown, form = get_object_or_404(Proposal, pk=pk), VoteForm(request.POST)
    if form.is_valid():
        digest, choice, reason = (form.cleaned_data[name] for name in ("digest", "choice", "reason"))
        with refusals_on(form):
            if choice == "send_back":
                voting.send_back(actor(request), shown, digest, reason)
            else:
                voting.cast_vote(actor(request), shown, digest, Vote.Choice(choice), reason)
            messages.success(
                request, "That is recorded." + ("" if shown.state == State.VOTING else f" {shown.outcome}")
            )
            return redirect(shown)
    return _render(request, Proposal.objects.defer(None).get(pk=pk), form, status=400)


@require_POST
@for_roles(*INSIDERS)
def act(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    shown, person = get_object_or_404(Proposal, pk=pk), actor(request)
    text, number = request.POST.get("text", "")[:10_000], request.POST.get("number", "")
    reference = int(number) if number.isdecimal() and len(number) < 10 else 0
    with outcome_shown(request):
        match action:
            case "submit":
                voting.submit(person, shown, reference)
                messages.success(
                    request, "The vote is open." if shown.state == State.VOTING else "The consultation is open."
                )
            case "study":
                drafting.run_study(person, shown)
            case "withdraw":
                drafting.withdraw(person, shown, text)
            case "comment":
                drafting.comment(person, shown, text)
                return redirect(f"{shown.get_absolute_url()}#discussion")
            case "respond":
                answer = get_object_or_404(Answer, proposal=shown, pk=reference)
                consulting.respond(person, answer, text, set_aside="set_aside" in request.POST)
                return redirect(f"{shown.get_absolute_url()}#consultation")
            case _:
                raise Http404
    return redirect(shown)


@for_roles(*INSIDERS)
def guideline_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    content = bytes(get_object_or_404(Proposal.objects.exclude(pdf=b""), pk=pk).pdf)
    disposition = f'attachment; filename="proposal-{pk}.pdf"'
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})
