"""The notice desk: drafting, previewing and checking."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from governance.access.models import Policy, Role
from governance.access.permissions import INSIDERS, has_role
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.announcements import checking, drafting
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.announcements.terms import TYPES
from governance.announcements.visibility import Reader, visible_to
from governance.catalogue.models import Constituent
from governance.catalogue.visibility import Viewer
from governance.marketdata.models import Instrument
from indexsite.notices.effects import effects_of
from indexsite.notices.forms import CheckForm, DraftForm, EventForm, TextForm, WithdrawalForm

_WRITTEN = [kind for kind in Announcement.Kind if kind != Announcement.Kind.CORPORATE_ACTION]


@for_roles(*INSIDERS)
def desk(request: HttpRequest) -> HttpResponse:
    drafts = Draft.objects.select_related("announcement", "checked_by").prefetch_related("authors")
    context = {
        "unchecked": [(draft, checking.may_check(actor(request), draft)) for draft in drafts.filter(checked_by=None)],
        "scheduled": drafts.exclude(checked_by=None).order_by("publish_at"),
        "announcements": visible_to(Viewer(request.user))[:10],
        "types": TYPES,
        "kinds": _WRITTEN,
        "is_staff": has_role(request.user, Role.STAFF),
    }
    return render(request, "announcements/desk.html", context)


@for_roles(Role.STAFF)
def new(request: HttpRequest) -> HttpResponse:
    kind, event_type = request.GET.get("kind", Announcement.Kind.GENERAL), request.GET.get("type")
    if event_type in TYPES:
        draft = drafting.new_draft(Announcement.Kind.CORPORATE_ACTION)
        return _write(request, EventForm(draft, _posted(request), event_type), f"New {TYPES[event_type].label.lower()}")
    if event_type or kind not in _WRITTEN:
        raise Http404
    form = TextForm(drafting.new_draft(kind), _posted(request))
    return _write(request, form, f"New {Announcement.Kind(kind).label.lower()} notice")


@for_roles(Role.STAFF)
def edit(request: HttpRequest, number: int, withdraw: bool = False) -> HttpResponse:
    notice = get_object_or_404(Announcement, pk=number)
    try:
        draft = drafting.next_draft(notice, request.GET.get("instrument", ""))
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(notice)
    terms, data = draft.event or draft.replaces, _posted(request)
    subject = f"the dividend of {terms['instrument']}" if terms and notice.is_dividend_list else f"“{notice.title}”"
    if withdraw:
        return _write(request, WithdrawalForm(draft, data), f"Withdraw {subject}")
    form = EventForm(draft, data, terms["type"]) if terms else TextForm(draft, data)
    return _write(request, form, f"{'Revise' if notice.latest else 'Edit'} {subject}")


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _write(request: HttpRequest, form: DraftForm, heading: str) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "heading": heading, "notice": form.draft.announcement}
    preview = None
    if form.is_valid():
        with refusals_on(form):
            form.write()
            preview = drafting.previewed(form.draft)
            if "save" in request.POST:
                return redirect(drafting.save_draft(actor(request), form.draft, form.cleaned_data["stamp"]))
    if isinstance(form, EventForm):
        form.ask_why_short(bool(preview and preview.is_short) or bool(form["short_reason"].value()))
        context["instruments"] = Instrument.objects.filter(code__in=Constituent.objects.values("instrument"))
    return render(request, "announcements/write.html", context | (_shown(request, preview) if preview else {}))


def _shown(request: HttpRequest, preview: Preview) -> dict[str, Any]:
    return {
        "preview": preview,
        "shown": Reader(Viewer(request.user)).shown(preview.notice, preview.edition),
        "effects": effects_of(preview),
        "policy": Policy.current(),
    }


@for_roles(*INSIDERS)
def draft(request: HttpRequest, number: int) -> HttpResponse:
    notice, form = get_object_or_404(Announcement, pk=number), CheckForm(_posted(request))
    if form.is_valid():
        with refusals_on(form):
            notice = checking.check(actor(request), notice, **form.cleaned_data)
            waiting = Draft.objects.filter(pk=number).first()
            messages.success(request, "Checked. It goes out at its time." if waiting else "Checked and published.")
            return redirect(waiting or notice)
    if not (draft := Draft.objects.filter(pk=number).first()):
        if form.is_bound:
            messages.error(request, "That draft has been checked or discarded meanwhile.")
        return redirect(notice)
    preview, faults = Preview(draft), []
    try:
        preview.require_sound()
    except ValidationError as refusal:
        faults = refusal.messages
    context = {
        "draft": draft,
        "notice": notice,
        "form": form,
        "faults": faults,
        "may_check": checking.may_check(actor(request), draft),
        "is_author": actor(request) in draft.authors.all(),
        "is_staff": has_role(request.user, Role.STAFF),
    }
    return render(request, "announcements/draft.html", context | _shown(request, preview))


@for_roles(Role.STAFF)
@require_POST
def discard(request: HttpRequest, number: int) -> HttpResponse:
    with outcome_shown(request, "The draft is discarded."):
        drafting.discard(actor(request), get_object_or_404(Announcement, pk=number))
    return redirect("notice_desk")
