"""The public pages, and subscriptions."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.core.signing import BadSignature
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from governance.access.models import Role
from governance.access.permissions import has_role
from governance.access.views import actor, for_roles, refusals_on
from governance.announcements.forms import FilterForm, SubscriptionForm
from governance.announcements.models import Announcement, Draft
from governance.announcements.subscriptions import subscribe, subscriptions_behind, unsubscribe
from governance.announcements.visibility import Reader, visible_to
from governance.catalogue.visibility import Viewer


@require_safe
def announcements(request: HttpRequest) -> HttpResponse:
    form = FilterForm(Viewer(request.user), request.GET)
    page = Paginator(form.found(), 30).get_page(request.GET.get("page"))
    return render(request, "announcements/list.html", {"form": form, "page": page, "announcements": page.object_list})


@require_safe
def announcement(request: HttpRequest, number: int, version: int | None = None) -> HttpResponse:
    viewer = Viewer(request.user)
    draft = Draft.objects.filter(pk=number).first() if viewer.is_insider else None
    if viewer.is_insider and Announcement.objects.filter(pk=number, latest=None).exists():
        if not draft:
            messages.info(request, "That draft was discarded, and never published.")
        return redirect(draft or "notice_desk")
    notice, reader = get_object_or_404(visible_to(viewer), pk=number), Reader(viewer)
    editions = {
        edition.number: reader.shown(notice, edition) for edition in notice.editions.all() if reader.may_read(edition)
    }
    if not (shown := editions.get(max(editions) if version is None else version)):
        raise Http404
    is_latest = shown.edition == notice.latest
    context = {
        "notice": notice,
        "shown": shown,
        "editions": list(editions.values())[::-1],
        "is_latest": is_latest,
        "draft": draft,
        "may_change": is_latest
        and not draft
        and not shown.edition.is_withdrawal
        and has_role(request.user, Role.STAFF),
    }
    return render(request, "announcements/notice.html", context)


@for_roles(*Role)
def subscriptions(request: HttpRequest) -> HttpResponse:
    person, viewer = actor(request), Viewer(request.user)
    code = request.GET.get("index", "")
    earlier = person.subscriptions.filter(**{"index__code": code} if code else {"index": None}).first()
    initial = {"index": code} | ({"kinds": earlier.kinds} if earlier else {})
    form = SubscriptionForm(viewer, request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            messages.success(request, f"You are subscribed to {subscribe(person, **form.cleaned_data)}.")
            return redirect("subscriptions")
    context = {"form": form, "subscriptions": person.subscriptions.select_related("index"), "known": viewer.indices()}
    return render(request, "announcements/subscriptions.html", context)


@for_roles(*Role)
@require_POST
def end_subscription(request: HttpRequest, number: int) -> HttpResponse:
    unsubscribe(actor(request).subscriptions.filter(pk=number))
    messages.success(request, "That subscription has ended.")
    return redirect("subscriptions")


@csrf_exempt  # A mail program posts here by itself (RFC 8058), and the signed link is its proof.
def unsubscribe_by_link(request: HttpRequest, token: str) -> HttpResponse:
    try:
        behind = subscriptions_behind(token)
    except BadSignature:
        raise Http404 from None
    # Not on GET, since virus scanners follow every link in a mail.
    if request.method == "POST":
        unsubscribe(behind)
    return render(request, "announcements/unsubscribe.html", {"is_subscribed": behind.exists()})
