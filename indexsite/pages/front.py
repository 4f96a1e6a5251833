"""The front page: the table of indices."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from governance.announcements.visibility import visible_to
from governance.audit.models import Job
from governance.catalogue.models import Scope
from governance.catalogue.visibility import Viewer
from governance.oversight.consulting import open_consultations
from governance.publication.progress import closes_under_way
from indexsite.search import matching

_PAGE_SIZE = 50


def home(request: HttpRequest) -> HttpResponse:
    viewer, search = Viewer(request.user), request.GET.get("q", "").strip()
    indices = viewer.indices().select_related("standing").order_by("family__name", "family", "code")
    indices = indices.defer("standing__obstacles")  # one for each component, while a close waits for its data
    page, closes = (
        Paginator(matching(indices, search), _PAGE_SIZE).get_page(request.GET.get("page")),
        closes_under_way(),
    )
    rows = [
        {"index": index, "is_open": viewer.may(index, Scope.LEVELS), "job": closes.get(index.family_id)}
        for index in page
    ]
    setup = Job.objects.filter(name__startswith="demo.").exclude(progress_text="").last()
    setup = setup if setup and setup.state != Job.State.DONE else None
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED)
    is_busy = closes or unfinished.filter(name__regex=r"^demo\.|wake_all").exists()
    context = {
        "rows": rows,
        "page": page,
        "search": search,
        "setup": setup,
        "is_busy": is_busy,
        "announcements": visible_to(viewer)[:5],
        "consultations": open_consultations(viewer)[:5],
    }
    return render(request, "home.html", context)
