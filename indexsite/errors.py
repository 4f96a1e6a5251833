"""Error answers: a page of ours for people, and one shape of JSON under /api/."""

from typing import Any

from django.core import exceptions as django_exceptions
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from rest_framework import exceptions
from rest_framework.fields import get_error_detail
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from indexsite.context import site_notice


def api_exception(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    """Always JSON, whichever format was asked for, so that an error is never taken for a file of levels."""
    if isinstance(error, django_exceptions.ValidationError):
        error = exceptions.ValidationError(get_error_detail(error))
    elif isinstance(error, django_exceptions.PermissionDenied):
        error = exceptions.PermissionDenied(*error.args)
    elif isinstance(error, Http404):
        error = exceptions.NotFound()  # Without its message, so that hidden and missing look the same.
    stock = exception_handler(error, context)
    if stock is None or not isinstance(error, exceptions.APIException):
        return None
    if isinstance(error, exceptions.ValidationError):
        fields = dict(as_serializer_error(error))
        detail = " ".join(fields.pop("non_field_errors", ["The request is not valid."]))
        response = _json(400, "invalid", detail, fields=fields)
    else:
        response = _json(stock.status_code, getattr(error.detail, "code", error.default_code), str(error.detail))
    for header in ("Retry-After", "WWW-Authenticate"):
        if header in stock:
            response[header] = stock[header]
    return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_api(request):
        return _json(404, "not_found", "Not found.")
    return render(request, "404.html", status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if _is_api(request):
        return _json(500, "error", "The server failed to answer this request.")
    # Without the request, whose context would ask the database that may be the cause.
    return HttpResponse(render_to_string("500.html", site_notice()), status=500)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "403_csrf.html", status=403)


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _json(status: int, code: str, detail: str, **more: object) -> JsonResponse:
    return JsonResponse({"code": code, "detail": detail, **more}, status=status)
