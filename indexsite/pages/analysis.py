"""Indices side by side, and an index's levels, risk, factsheet and benchmark statement."""

import math
from datetime import date
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from calculations import performance
from calculations.arrays import Floats, row_until
from calculations.definitions.words import sections
from governance.access.models import Policy
from governance.audit import clock
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.publication.compositions import lines_on
from governance.publication.history import restatements
from governance.publication.series import Series, published_series
from indexsite.accounting.decisions import Decision, approved
from indexsite.pages.forms import DayForm
from indexsite.pages.index import breakdowns, level_rows, render_tab, rules_today, volatility_control
from indexsite.search import matching

_MOST_COMPARED, _LEVELS_A_PAGE, _VOLATILITY_DAYS = 6, 50, 60


def compare(request: HttpRequest) -> HttpResponse:
    viewer, search = Viewer(request.user), request.GET.get("q", "").strip()
    offered = {index.code: index for index in viewer.indices() if viewer.may(index, Scope.LEVELS)}
    asked = [offered[code] for code in dict.fromkeys(map(str.upper, request.GET.getlist("index"))) if code in offered]
    chosen = asked[:_MOST_COMPARED]
    found = [index for index in matching(viewer.indices(), search) if index.code in offered and index not in chosen]
    context = {"chosen": chosen, "found": found[:100], "search": search, "is_cut": len(asked) > len(chosen)}
    series = {index: own for index in chosen if len((own := published_series(index)).days)}
    return render(request, "indices/compare.html", context | _comparison(series) | {"most": _MOST_COMPARED})


def _comparison(series: dict[Index, Series]) -> dict[str, Any]:
    """Over the days that all of them cover. On its own holiday, an index stands at its last level."""
    if not series:
        return {}
    first, last = max(own.days[0] for own in series.values()), min(own.days[-1] for own in series.values())
    if first >= last:
        return {}
    days = reduce(np.union1d, (own.days for own in series.values()))
    days, lines, rows = days[(days >= first) & (days <= last)], [], []
    for index, own in series.items():
        lines.append({"name": index.code, "levels": own.levels[own.days.searchsorted(days, "right") - 1].tolist()})
        common = slice(row_until(own.days, first.item()), row_until(own.days, last.item()) + 1)
        if len(own.days[common]) > 1:
            periods = performance.by_period(own.days[common], own.levels[common])
            returns = [periods.get(name) for name in ("Year to date", "1 year", "3 years")]
            rows.append({"index": index, "returns": returns, "whole": periods["Since the start"]})
    chart = {"days": days.astype(str).tolist(), "series": lines, "decimals": 2, "rebase": True}
    chart["live"] = max(index.live_on for index in series)
    currencies = {index.currency for index in series}
    return {"chart": chart, "rows": rows, "first": first.item(), "last": last.item(), "currencies": currencies}


def levels(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index, form = viewer.index(code, Scope.LEVELS), DayForm(request.GET or None)
    if form.is_valid() and form.cleaned_data["date"]:
        return redirect("index_explanation", index.code, form.cleaned_data["date"])
    newest_first = index.levels.latest_revisions().defer("working").reverse()
    page = Paginator(newest_first, _LEVELS_A_PAGE).get_page(request.GET.get("page"))
    rows = level_rows(index, max(page.start_index() - 1, 0), _LEVELS_A_PAGE)
    return render_tab(request, viewer, index, "levels", form=form, page=page, rows=rows)


def risk(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.LEVELS)
    if (control := volatility_control(rules_today(index))) is None:
        raise Http404
    rows = list(index.levels.latest_revisions().values_list("day", "unrounded", "version", "working__figures"))
    if not rows:
        return render_tab(request, viewer, index, "risk")
    days, unrounded, numbers, figures = zip(*rows, strict=True)
    controls = {v.number: volatility_control(v.rulebook.indices[index.code]) for v in index.family.versions.all()}
    squares = pd.Series(np.diff(np.log(unrounded), prepend=np.nan) ** 2)
    realised = np.sqrt(squares.rolling(_VOLATILITY_DAYS).mean() * control.days_per_year).tolist()
    lines = {
        "Exposure": [(own or {}).get("exposure") for own in figures],
        "The index": [None if math.isnan(value) else value for value in realised],
        "Its underlying": [(own or {}).get("volatility") for own in figures],
        "Target": [own.target if (own := controls[number]) else None for number in numbers],
    }

    def chart(*names: str) -> dict[str, Any]:
        series = [{"name": name, "levels": [v and round(v * 100, 2) for v in lines[name]]} for name in names]
        return {"days": days, "series": series, "decimals": 1, "suffix": "%", "live": index.live_on}

    context = {
        "control": control,
        "window": _VOLATILITY_DAYS,
        "latest": [values[-1] for values in lines.values()],
        "exposure": chart("Exposure"),
        "volatility": chart("The index", "Its underlying", "Target"),
    }
    return render_tab(request, viewer, index, "risk", **context)


def factsheet(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.LEVELS)
    version, series = index.family.methodology().version_on(clock.today()), published_series(index)
    context: dict[str, Any] = {"version": version, "rules": rules_today(index), "today": clock.today()}
    if len(series.days) > 1:
        last = series.days[-1].item()
        lines = lines_on(index, last) if viewer.may(index, Scope.WEIGHTS) else []
        context |= {
            "line": _line(series, index.live_on),
            "periods": performance.by_period(*series),
            "years": dict(list(performance.by_year(*series).items())[-8:]),
            "lines": lines,
            "breakdowns": breakdowns(lines, 4),
            "figures": index.levels.latest_revisions().filter(day=last)[0].working.get("figures", {}),
        }
    return render_tab(request, viewer, index, "factsheet", **context)


def _line(series: Series, live_on: date) -> dict[str, Any]:
    """For an SVG of 1000 by 200, which prints the same in every browser."""
    days, low, high = series.days.astype(int), float(series.levels.min()), float(series.levels.max())

    def across(day: Any) -> Floats:
        return np.asarray(np.clip((day - days[0]) / (days[-1] - days[0]), 0, 1) * 1000)

    heights = 198 - (series.levels - low) / (high - low or 1) * 196
    return {
        "points": " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across(days), heights, strict=True)),
        "back_tested": f"{across(np.datetime64(live_on).astype(int)):.0f}",
        "low": low,
        "high": high,
        "first": series.days[0].item(),
        "last": series.days[-1].item(),
    }


def statement(request: HttpRequest, code: str) -> HttpResponse:
    """The same for every index of a family."""
    viewer = Viewer(request.user)
    index = viewer.index(code)
    family, members = index.family, list(viewer.indices().filter(family=index.family))
    in_force = family.methodology().version_on(clock.today())
    rulebook, decisions = in_force.rulebook, list(map(Decision.of, approved(viewer, *members)))
    review = family.reviews.filter(signed_at__isnull=False).last()
    changes = [*family.versions.values_list("added_at", flat=True), *(d.decided_at for d in decisions)]
    context = {
        "version": in_force,
        "members": [(member, own := rulebook.indices[member.code], sections(own)) for member in members],
        "needs": sorted({need.words() for need in rulebook.needs()}),
        "policy": Policy.current(),
        "decisions": decisions[::-1][:10],
        "review": review,
        "next_review": family.reviews.filter(signed_at=None).first(),
        "restated": len({correction for member in members for correction, _ in restatements(member)}),
        "updated_at": max(filter(None, [*changes, review.signed_at if review else None])),
    }
    return render_tab(request, viewer, index, "statement", **context)
