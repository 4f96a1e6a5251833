"""For load balancers and monitors. Both answers are public, so they name parts and give no details."""

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from governance.audit.background.liveness import scheduler_is_alive, worker_is_alive
from governance.audit.models import ChainHead
from indexsite.celery import broker_is_alive


@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    if not _database_is_alive():
        return HttpResponse("the database can't be read\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")


@never_cache
def readyz(request: HttpRequest) -> HttpResponse:
    parts = readiness()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def readiness() -> dict[str, bool]:
    database = _database_is_alive()
    return {
        "database": database,
        "broker": broker_is_alive(),
        "worker": database and worker_is_alive(),
        "scheduler": database and scheduler_is_alive(),
    }


def _database_is_alive() -> bool:
    try:
        ChainHead.objects.exists()
    except Error:
        return False
    return True
