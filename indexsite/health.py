from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from governance.audit.models import ChainHead


@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        ChainHead.objects.exists()
    except Error:
        return HttpResponse("the database can't be read\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")
