import json
from collections.abc import Iterator

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render

from calculations.spreadsheets import csv_text
from governance.access.permissions import INSIDERS
from governance.access.views import actor, for_roles
from governance.audit import clock
from governance.audit.models import ChainHead, Entry
from indexsite.trail.filtering import TrailFilter
from indexsite.trail.wording import lines, sentence

_COLUMNS = [
    "number",
    "at",
    "actor",
    "action",
    "sentence",
    "record",
    "before",
    "after",
    "reason",
    "previous_hash",
    "hash",
]
_CHUNK = 1000


@for_roles(*INSIDERS)
def trail(request: HttpRequest) -> HttpResponse:
    return _page(request, TrailFilter(request.GET))


@for_roles(*INSIDERS)
def export(request: HttpRequest) -> HttpResponseBase:
    form = TrailFilter(request.GET)
    if not form.is_valid():
        return _page(request, form)
    headers = {"Content-Disposition": f'attachment; filename="audit-trail-{clock.today()}.csv"'}
    return StreamingHttpResponse(_csv(form.entries()), content_type="text/csv; charset=utf-8", headers=headers)


def _page(request: HttpRequest, form: TrailFilter) -> HttpResponse:
    page = Paginator(form.entries().reverse(), 50).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "page": page,
        "lines": lines(page, actor(request).roles),
        "head": ChainHead.objects.first(),
    }
    return render(request, "trail/trail.html", context, status=200 if form.is_valid() else 400)


def _csv(entries: QuerySet[Entry]) -> Iterator[str]:
    """A query for each chunk, so that a slow download holds neither the log in memory nor a cursor open."""
    yield (header := csv_text(_COLUMNS, []))
    last = 0
    while chunk := list(entries.filter(number__gt=last)[:_CHUNK]):
        yield csv_text(_COLUMNS, map(_row, chunk)).removeprefix(header)
        last = chunk[-1].number


def _row(entry: Entry) -> list[object]:
    sides = (json.dumps(side, ensure_ascii=False) if side else "" for side in (entry.before, entry.after))
    what = [entry.actor_name, entry.action, sentence(entry), entry.trail]
    return [entry.number, entry.at.isoformat(), *what, *sides, entry.reason, entry.previous_hash, entry.hash]
