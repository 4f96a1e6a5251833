"""An index's page and its tabs."""

from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from calculations import performance
from calculations.definitions.words import sections
from governance.access.permissions import INSIDERS, require_role
from governance.audit import clock
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.publication.compositions import lines_on, names_of
from governance.publication.models import Correction, Standing
from governance.publication.progress import closes_under_way
from governance.publication.series import published_series
from indexsite.pages.forms import DayForm


def render_tab(request: HttpRequest, viewer: Viewer, index: Index, tab: str, **context: Any) -> HttpResponse:
    frame = {
        "index": index,
        "tab": tab,
        "standing": Standing.objects.filter(index=index).first(),
        "job": closes_under_way().get(index.family_id),
        "may": {scope.value: viewer.may(index, scope) for scope in Scope} | {"operate": viewer.is_insider},
        "siblings": viewer.indices().filter(family=index.family).exclude(pk=index.pk),
        "successor": viewer.indices().filter(pk=index.successor_id or 0).first(),
    }
    return render(request, f"indices/{tab}.html", frame | context)


def overview(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code)
    rulebook = index.family.methodology().version_on(clock.today()).rulebook
    context: dict[str, Any] = {"rulebook": rulebook, "rules": rulebook.indices[index.code]}
    if viewer.may(index, Scope.LEVELS) and len((series := published_series(index)).days):
        recent = list(index.levels.latest_revisions().reverse()[:11])
        notices = {day: url for url, days in reversed(_restated(index).items()) for day in days}
        context |= {
            "chart": {
                "days": series.days.astype(str).tolist(),
                "series": [{"name": index.code, "levels": series.levels.tolist()}],
                "decimals": context["rules"].decimals,
                "live": index.live_on,
                "marks": _marks(index),
            },
            "periods": performance.by_period(*series),
            "years": dict(reversed(performance.by_year(*series).items())),
            "recent": [
                {"level": level, "before": before.published if before else "", "notice": notices.get(str(level.day))}
                for level, before in zip(recent[:10], [*recent[1:], None], strict=False)
            ],
        }
    return render_tab(request, viewer, index, "overview", **context)


def _marks(index: Index) -> list[dict[str, Any]]:
    versions = index.family.versions.filter(effective__lte=clock.today()).values_list("effective", "number")
    marks = [{"day": effective, "label": f"Version {number}"} for effective, number in versions]
    return marks + [{"day": min(days), "label": "Restated"} for days in _restated(index).values() if days]


def _restated(index: Index) -> dict[str, set[str]]:
    """The days of each restatement, by the address of its notice."""
    corrections = index.corrections.filter(state=Correction.State.RESTATED).select_related("announcement")
    return {
        correction.announcement.get_absolute_url(): {row[0] for row in correction.differences.get(index.code, ())}
        for correction in corrections
        if correction.announcement
    }


def composition(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.WEIGHTS)
    form = DayForm(request.GET or None)
    wanted = (form.cleaned_data["date"] if form.is_valid() else None) or date.max
    level = index.levels.filter(day__lte=wanted).latest_revisions().last()
    rebalances = index.rebalances.standing().order_by("-day")
    return render_tab(
        request,
        viewer,
        index,
        "composition",
        form=form,
        level=level,
        lines=lines_on(index, level.day) if level else [],
        linked=set(viewer.indices().filter(dependants=index).values_list("code", flat=True)),
        page=Paginator(rebalances, 8).get_page(request.GET.get("page")),
        has_reviews=index.reviews.exists(),
    )


def rebalance(request: HttpRequest, code: str, day: date) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.WEIGHTS)
    done = get_object_or_404(index.rebalances.standing(), day=day)
    review = index.reviews.standing().filter(day=done.review_day).first()
    names, weights = (
        names_of([*done.additions, *done.deletions]),
        {line.code: line.weight for line in lines_on(index, day)},
    )
    decisions = review.decisions if review else {}

    def changes(codes: list[str]) -> list[dict[str, Any]]:
        rules = {
            name: decisions[name][1] for name in codes if name in decisions and decisions[name][0] == (name in weights)
        }
        return [
            {"code": name, "name": names.get(name), "weight": weights.get(name), "rule": rules.get(name)}
            for name in codes
        ]

    context = {"rebalance": done, "additions": changes(done.additions), "deletions": changes(done.deletions)}
    return render_tab(request, viewer, index, "rebalance", review=review, **context)


def reviews(request: HttpRequest, code: str) -> HttpResponse:
    """Why each name is in or out. It shows vendors' attributes and results that are not yet announced."""
    require_role(request.user, *INSIDERS)
    viewer = Viewer(request.user)
    index = viewer.index(code)
    form, search = DayForm(request.GET or None), request.GET.get("q", "").strip()
    wanted = (form.cleaned_data["date"] if form.is_valid() else None) or date.max
    review = index.reviews.standing().filter(day__lte=wanted).order_by("day").last()
    if review is None:
        raise Http404
    names = names_of(review.decisions)
    decisions = [
        {"code": name, "name": names.get(name), "selected": selected, "rule": rule, "detail": detail, "rank": rank}
        for name, (selected, rule, detail, rank) in review.decisions.items()
        if search.casefold() in f"{name} {names.get(name, '')}".casefold()
    ]
    decisions.sort(key=lambda decision: (decision["rank"] is None, decision["rank"], decision["code"]))
    days = index.reviews.standing().order_by("-day").values_list("day", flat=True)
    page = Paginator(decisions, 100).get_page(request.GET.get("page"))
    return render_tab(request, viewer, index, "reviews", review=review, days=days, page=page, search=search)


def methodology(request: HttpRequest, code: str, number: int | None = None) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code)
    in_force = index.family.methodology().version_on(clock.today()).number
    version = get_object_or_404(index.family.versions, number=number or in_force)
    context = {
        "version": version,
        "in_force": in_force,
        "versions": index.family.versions.all(),
        "sections": sections(version.rulebook.indices[index.code]),
    }
    return render_tab(request, viewer, index, "methodology", **context)


def version_file(request: HttpRequest, code: str, number: int, extension: str) -> HttpResponse:
    index = Viewer(request.user).index(code)
    version = get_object_or_404(index.family.versions, number=number)
    files = {"yaml": (version.definition.encode(), "application/yaml"), "pdf": (bytes(version.pdf), "application/pdf")}
    content, content_type = files.get(extension, (b"", ""))
    if not content:
        raise Http404
    disposition = f'attachment; filename="{index.code}-version-{number}.{extension}"'
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def downloads(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.LEVELS)
    return render_tab(request, viewer, index, "downloads", origin=request.build_absolute_uri("/").rstrip("/"))
