"""The panel on an index's page."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from governance.audit import clock
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.intraday.models import IndexDay, IndicativeLevel
from governance.intraday.preparing import rules_at

_WIDTH, _HEIGHT, _MOST_POINTS = 600, 80, 300
_IDLE_REFRESH_SECONDS = 60


@never_cache
@require_safe
def panel(request: HttpRequest, code: str) -> HttpResponse:
    viewer, now = Viewer(request.user), clock.now()
    index = viewer.index(code)
    day, rules = rules_at(index.family.methodology(), index.code, now)
    if not rules.intraday or day > (index.ends_on or date.max) or not viewer.may(index, Scope.INTRADAY):
        return HttpResponse()
    opens_at, closes_at = rules.intraday.window(day, rules.close.zone)
    interval = rules.intraday.interval_seconds
    is_in_window = opens_at <= now <= closes_at
    today = IndexDay.objects.filter(index=index, day=day).defer("opening").first()
    context: dict[str, Any] = {
        "index": index,
        "rule": rules.intraday,
        "zone": rules.close.zone,
        "kept_for": IndicativeLevel.KEPT_FOR,
        "refresh_seconds": min(interval, _IDLE_REFRESH_SECONDS) if is_in_window else _IDLE_REFRESH_SECONDS,
        "is_blocked": bool(today and today.obstacle),
        "obstacle": today.obstacle if today and viewer.is_insider else "",
    }
    # Once the day's close is out, that is the level, and a second figure beside it would only confuse.
    latest = index.indicative_levels.filter(day=day).order_by("at").last()
    if latest and not index.levels.filter(day=day).exists():
        overdue_at = latest.at + timedelta(seconds=interval) + IndicativeLevel.STALE_AFTER
        context |= {
            "latest": latest,
            "is_overdue": overdue_at < min(now, closes_at),
            "line": _line(index, latest),
        }
    return render(request, "intraday/levels.html", context)


def _line(index: Index, latest: IndicativeLevel) -> dict[str, object]:
    """The day so far, and the height of the previous close."""
    rows = list(index.indicative_levels.filter(day=latest.day).order_by("at").values_list("at", "level"))
    shown = [rows[row] for row in np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).round().astype(int)]
    levels = np.array([*(float(level) for _, level in shown), float(latest.level) / (1 + (latest.change or 0) or 1)])
    heights = (levels - levels.min()) / spread if (spread := np.ptp(levels)) > 1e-9 else np.full(len(levels), 0.5)
    *ys, close_y = (_HEIGHT - 4 - heights * (_HEIGHT - 8)).round(1).tolist()
    since = rows[0][0]
    xs = [(at - since) / (rows[-1][0] - since or timedelta.max) * _WIDTH for at, _ in shown]
    points = [f"{x:.1f},{y}" for x, y in zip(xs, ys, strict=True)]
    return {
        "since": since,
        "box": f"0 0 {_WIDTH} {_HEIGHT}",
        "points": " ".join(points),
        "last": points[-1],
        "close": f"0,{close_y} {_WIDTH},{close_y}",
    }
