"""The pages on which clients check us."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from governance.access.models import Role
from governance.access.views import actor, for_roles, refusals_on
from governance.access.widgets import DateInput
from governance.catalogue.models import Scope
from governance.catalogue.visibility import Viewer
from indexsite.accounting.actions import request_pack
from indexsite.accounting.evidence.reach import may_have_data
from indexsite.accounting.explanation.whole import explain, restatements_of
from indexsite.accounting.models import EvidencePack
from indexsite.pages.index import render_tab


class PeriodForm(forms.Form):
    first = forms.DateField(label="From", required=False, widget=DateInput)
    last = forms.DateField(label="To", required=False, widget=DateInput)


def explanation(request: HttpRequest, code: str, day: date) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.LEVELS)
    context: dict[str, Any] = {
        "day": day,
        "earlier": index.levels.filter(day__lt=day).latest_revisions().last(),
        "later": index.levels.filter(day__gt=day).latest_revisions().first(),
    }
    if (level := index.levels.filter(day=day).latest_revisions().first()) is None:
        response = render_tab(request, viewer, index, "no_level", restatements=restatements_of(index, day), **context)
        response.status_code = 404
        return response
    explained = explain(viewer, index, level)
    below = [other for other in index.built_on.all() if viewer.may(other, Scope.LEVELS)]
    context |= {
        "explained": explained,
        "notable": [i for i in explained.inputs if i.is_carried or (i.upload and i.upload.is_override)],
        "below": [other for other in below if other.levels.filter(day=day).exists()],
    }
    return render_tab(request, viewer, index, "explanation", **context)


@for_roles(*Role)
def evidence(request: HttpRequest, code: str) -> HttpResponse:
    viewer = Viewer(request.user)
    index = viewer.index(code, Scope.LEVELS)
    form = PeriodForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            request_pack(actor(request), index, **form.cleaned_data)
            return redirect("index_evidence", index.code)
    packs = EvidencePack.objects.filter(person=actor(request), index=index)
    is_busy = packs.filter(state=EvidencePack.State.BUILDING).exists()
    context = {"form": form, "packs": packs, "is_busy": is_busy, "gets_data": may_have_data(viewer, index)}
    response = render_tab(request, viewer, index, "evidence", **context)
    response.status_code = 400 if form.errors else 200
    return response
