"""What the pages under Data share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from governance.access.models import Role
from governance.access.permissions import has_role
from governance.marketdata.uploads import SENDERS

_TABS = {
    "data": "Send",
    "data_instruments": "Instruments",
    "data_series_list": "Series",
    "data_events": "Events",
    "data_batches": "Batches",
    "closures": "Closures",
    "data_sources": "Sources",
}


def page(request: HttpRequest, tab: str, template: str, context: Mapping[str, Any]) -> HttpResponse:
    may = {
        "send": has_role(request.user, *SENDERS),
        "decide": has_role(request.user, Role.STAFF),
        "edit_calendars": has_role(request.user, Role.ADMIN),
    }
    return render(request, f"data/{template}.html", {"tabs": _TABS, "tab": tab, "may": may, **context})


def paged(request: HttpRequest, items: Any, size: int = 50) -> "Page[Any]":
    return Paginator(items, size).get_page(request.GET.get("page"))


def rows_of(records: pd.DataFrame) -> list[dict[str, Any]]:
    """As templates can use them: an empty cell is None, and no name starts with an underscore."""
    return [
        {str(name).lstrip("_"): None if pd.isna(cell) else cell for name, cell in row.items()}
        for row in records.to_dict("records")
    ]
