"""The batches, which are all the data that ever counted."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from governance.access.permissions import INSIDERS
from governance.access.views import for_roles
from governance.marketdata.models import Batch


@for_roles(*INSIDERS)
def batch(request: HttpRequest, number: int) -> HttpResponse:
    return render(request, "data/batch.html", {"batch": get_object_or_404(Batch, number=number)})
