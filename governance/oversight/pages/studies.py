"""A stored study, arranged for its template."""

from datetime import date, timedelta
from typing import Any

from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.marketdata.models import Series, SeriesKind
from governance.oversight.impact import Study
from governance.publication.compositions import names_of

_LONGEST_HOLIDAY = timedelta(days=10)
_MEASURES = {
    "total_return": "Return",
    "yearly_return": "Return a year",
    "volatility": "Volatility",
    "max_drawdown": "Worst drawdown",
    "turnover": "Turnover a year",
}


def study_entries(study: Study, viewer: Viewer) -> list[dict[str, Any]]:
    """Those that the viewer may see, the changed ones first."""
    indices = Index.objects.in_bulk([entry["code"] for entry in study["indices"]], field_name="code")

    def may(entry: Study, scope: Scope) -> bool:
        return viewer.is_insider or (entry["code"] in indices and viewer.may(indices[entry["code"]], scope))

    entries = [entry for entry in study["indices"] if may(entry, Scope.LEVELS)]
    return [
        entry
        | {
            "chart": _chart(entry),
            "measures": _measures(entry),
            "close": _close(entry),
            "weights": _weights(entry) if may(entry, Scope.WEIGHTS) else [],
        }
        for entry in sorted(entries, key=lambda entry: entry["is_same"])
    ]


def stale_prices(study: Study) -> list[Series]:
    """What a back-test still holds on its last day, though its prices ended well before."""
    stale: set[Series] = set()
    for last in (entry["today"]["new"] for entry in study["indices"]):
        before = date.fromisoformat(last["day"]) - _LONGEST_HOLIDAY
        ended = Series.objects.filter(kind=SeriesKind.PRICES, last_day__lt=before)
        stale.update(series for series in ended if series.name in last["weights"])
    return sorted(stale, key=str)


def _chart(entry: Study) -> dict[str, Any]:
    names = {"old": "As it is", "new": "As proposed"}
    series = [{"name": names[side], "levels": entry["levels"][side]} for side in names if side in entry["levels"]]
    return {"days": entry["days"], "series": series, "decimals": entry["decimals"]}


def _close(entry: Study) -> dict[str, Any] | None:
    """The last level that both sides have."""
    sides = zip(entry["days"], entry["levels"].get("old", ()), entry["levels"]["new"], strict=False)
    shared = [(day, old, new) for day, old, new in sides if old and new]
    if not shared:
        return None
    day, old, new = shared[-1]
    # A study keeps four decimals.
    decimals = min(entry["decimals"], 4)
    return {"day": day, "old": f"{old:.{decimals}f}", "new": f"{new:.{decimals}f}", "change": new / old - 1}


def _measures(entry: Study) -> list[dict[str, Any]]:
    old, new = (entry["figures"].get(side, {}) for side in ("old", "new"))
    return [_beside(label, old.get(name), new[name]) for name, label in _MEASURES.items() if new.get(name) is not None]


def _weights(entry: Study) -> list[dict[str, Any]]:
    old, new = (entry["today"].get(side, {}) for side in ("old", "new"))
    before, after = old.get("weights", {}), new["weights"]
    rows = [_beside(name, before.get(name, 0 if old else None), after.get(name, 0)) for name in before | after]
    rows.sort(key=lambda row: (-round(abs(row["change"] or 0), 5), -row["new"], row["label"]))
    names = names_of(before | after)
    rows = [row | {"name": names.get(row["label"])} for row in rows]
    return ([_beside("Exposure", old.get("exposure"), new["exposure"])] if new["exposure"] is not None else []) + rows


def _beside(label: str, old: float | None, new: float) -> dict[str, Any]:
    return {"label": label, "old": old, "new": new, "change": None if old is None else new - old}
