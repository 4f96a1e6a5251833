"""Where people land after signing in: what needs them now."""

from collections import defaultdict
from importlib import import_module
from typing import Any

from django.apps import apps
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.module_loading import module_has_submodule

from governance.access.duties import Duty
from governance.access.models import Role
from governance.access.permissions import has_role
from governance.announcements.visibility import visible_to
from governance.audit import clock
from governance.catalogue.visibility import Viewer
from governance.oversight.consulting import open_consultations


@login_required
def inbox(request: HttpRequest) -> HttpResponse:
    groups: dict[str, list[Duty]] = defaultdict(list)
    # The later an app, the more its duties weigh: a vote comes before an upload.
    for app in reversed(list(apps.get_app_configs())):
        if app.name.startswith("governance.") and app.module and module_has_submodule(app.module, "inbox"):
            for duty in import_module(f"{app.name}.inbox").duties_of(request.user):
                groups[duty.group].append(duty)
    context: dict[str, Any] = {"groups": dict(groups), "today": clock.today()}
    if has_role(request.user, Role.CLIENT):
        viewer = Viewer(request.user)
        context |= {
            "is_client": True,
            "announcements": visible_to(viewer)[:5],
            "consultations": open_consultations(viewer)[:5],
        }
    return render(request, "inbox.html", context)
