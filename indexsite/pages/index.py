"""An index's page and its tabs."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from calculations import performance
from calculations.blocks.overlays.volatility import VolatilityControl
from calculations.definitions.schema import IndexRules
from calculations.definitions.words import sections
from calculations.market.fixings import major_currency
from governance.access.permissions import INSIDERS, require_role
from governance.audit import clock
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.publication.compositions import Line, lines_on, names_of
from governance.publication.history import restatements, status_of
from governance.publication.models import Standing
from governance.publication.progress import closes_under_way
from governance.publication.series import published_series
from indexsite.pages.forms import DayForm
from indexsite.tracking.files import may_see_prices


def render_tab(request: HttpRequest, viewer: Viewer, index: Index, tab: str, **context: Any) -> HttpResponse:
    frame = {
        "index": index,
        "tab": tab,
        "standing": Standing.objects.filter(index=index).first(),
        "job": closes_under_way().get(index.family_id),
        "may": {scope.value: viewer.may(index, scope) for scope in Scope} | {"operate": viewer.is_insider},
        "siblings": viewer.indices().filter(family=index.family).exclude(pk=index.pk),
        "successor": viewer.indices().filter(pk=index.successor_id or 0).first(),
        "has_exposure": volatility_control(rules_today(index)) is not None,
    }
    return render(request, f"indices/{tab}.html", frame | context)


def rules_today(index: Index) -> IndexRules:
    return index.family.methodology().rules_on(index.code, clock.today())


def volatility_control(rules: IndexRules) -> VolatilityControl | None:
    return next((overlay for overlay in rules.overlays if isinstance(overlay, VolatilityControl)), None)


def level_rows(index: Index, skip: int, count: int) -> list[dict[str, Any]]:
    """The newest first, each with the level before it and the notice of its last restatement."""
    levels = list(index.levels.latest_revisions().defer("working").reverse()[skip : skip + count + 1])
    notices = {day: correction.announcement for correction, days in restatements(index)[::-1] for day in days}
    return [
        {
            "level": level,
            "before": before.published if before else "",
            "status": status_of(index, level.day, level.published, level.is_restated),
            "notice": notices.get(level.day),
        }
        for level, before in zip(levels[:count], [*levels[1:], None], strict=False)
    ]


def breakdowns(lines: Sequence[Line], most: int) -> dict[str, list[tuple[str, float]]]:
    """The weights by country and by currency, the largest first."""
    countries, currencies = defaultdict[str, float](float), defaultdict[str, float](float)
    for line in lines:
        countries[line.country or "None given"] += line.weight
        currencies[major_currency(line.currency)] += line.weight
    found = {}
    for title, weights in {"Country": countries, "Currency": currencies}.items() if len(lines) > 1 else ():
        found[title] = rows = sorted(weights.items(), key=lambda row: -row[1])
        if len(rows) > most + 1:
            rows[most:] = [("Others", sum(weight for _, weight in rows[most:]))]
    return found


def overview(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code)
    rulebook = index.family.methodology().version_on(clock.today()).rulebook
    context: dict[str, Any] = {"rulebook": rulebook, "rules": rulebook.indices[index.code]}
    if viewer.may(index, Scope.LEVELS) and len((series := published_series(index)).days):
        context |= {
            "chart": {
                "days": series.days.astype(str).tolist(),
                "series": [{"name": index.code, "levels": series.levels.tolist()}],
                "decimals": context["rules"].decimals,
                "live": index.live_on,
                "marks": _marks(index),
                "link": reverse("index_levels", args=[index.code]),
            },
            "periods": performance.by_period(*series),
            "years": dict(reversed(performance.by_year(*series).items())),
            "recent": level_rows(index, 0, 10),
        }
    return render_tab(request, viewer, index, "overview", **context)


def _marks(index: Index) -> list[dict[str, Any]]:
    versions = index.family.versions.filter(effective__lte=clock.today()).values_list("effective", "number")
    marks = [{"day": effective, "label": f"Version {number}"} for effective, number in versions]
    return marks + [{"day": min(days), "label": "Restated"} for _, days in restatements(index) if days]


def composition(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.WEIGHTS)
    form = DayForm(request.GET or None)
    wanted = (form.cleaned_data["date"] if form.is_valid() else None) or date.max
    level = index.levels.filter(day__lte=wanted).latest_revisions().last()
    rebalances = index.rebalances.standing().order_by("-day")
    lines = lines_on(index, level.day) if level else []
    return render_tab(
        request,
        viewer,
        index,
        "composition",
        form=form,
        level=level,
        lines=lines,
        sees_prices=may_see_prices(viewer, index, (line.code for line in lines)),
        breakdowns=breakdowns(lines, 9),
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
    daily_files = {
        "Closing composition": "api_closing_file",
        "Next opening composition": "api_opening_file",
        "Pro forma of an announced rebalance": "api_pro_forma_file",
        "Coming corporate actions": "api_actions_file",
    }
    origin = request.build_absolute_uri("/").rstrip("/")
    return render_tab(request, viewer, index, "downloads", origin=origin, daily_files=daily_files)
