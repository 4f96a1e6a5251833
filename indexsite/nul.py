"""PostgreSQL can neither store nor look for a NUL character. It is refused here, on SQLite too, for every route."""

import re
from collections.abc import Callable
from itertools import chain

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse

_CAUSE = "The request holds a NUL character, which no text on this site may have."
_IN_JSON = re.compile(rb"(?<!\\)(?:\\\\)*\\u0000")


def refuse_nul(answer: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not _has_nul(request):
            return answer(request)
        if request.path.startswith("/api/"):
            return JsonResponse({"code": "invalid", "detail": _CAUSE, "fields": {}}, status=400)
        return HttpResponse(f"{_CAUSE}\n", status=400, content_type="text/plain")

    return middleware


def _has_nul(request: HttpRequest) -> bool:
    texts = [request.path, *request.COOKIES.values()]
    for name, values in chain(request.GET.lists(), request.POST.lists()):
        texts += [name, *values]
    return any("\0" in text for text in texts) or (_is_small_json(request) and bool(_IN_JSON.search(request.body)))


def _is_small_json(request: HttpRequest) -> bool:
    """A larger body is a feed's, and is left to the checks of its serializer's fields."""
    length = request.META.get("CONTENT_LENGTH") or 0
    return request.content_type == "application/json" and int(length) <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE
