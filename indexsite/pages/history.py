"""An index's announcements, and the history of its rules and levels."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from governance.announcements.visibility import visible_to
from governance.catalogue.differences import Difference
from governance.catalogue.visibility import Viewer
from indexsite.accounting import decisions
from indexsite.pages.index import render_tab


def announcements(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code)
    page = Paginator(visible_to(viewer).filter(indices=index), 20).get_page(request.GET.get("page"))
    return render_tab(request, viewer, index, "announcements", page=page, announcements=page)


def history(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code)
    versions = {str(version.number): version for version in index.family.versions.all()}
    approved = decisions.approved(viewer, index).reverse().select_related("announcement")
    by_version = {proposal.version_id: proposal for proposal in approved}
    standing = {version.number for version in index.family.methodology().versions}
    numbers = list(versions)
    old, new = (
        versions.get(request.GET.get(side, ""), versions[default])
        for side, default in (("from", numbers[-2:][0]), ("to", numbers[-1]))
    )
    context = {
        "versions": [
            (version, by_version.get(version.pk), version.number in standing) for version in reversed(versions.values())
        ],
        "decisions": [proposal for proposal in approved if proposal.version_id is None],
        "restatements": decisions.restated(viewer, index),
        "disruptions": [
            finding
            for found in index.runs.exclude(findings=[]).values_list("findings", flat=True)
            for finding in found
            if finding["kind"] == "disrupted"
        ][::-1][:50],
        "old": old,
        "new": new,
        "difference": Difference(old.rulebook, new.rulebook, old.guideline, new.guideline) if old != new else None,
    }
    return render_tab(request, viewer, index, "history", **context)
