"""What the OpenAPI description says beyond single routes: tokens, errors and the formats of a table."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from pydantic import TypeAdapter
from rest_framework import serializers

from indexsite.accounting.explanation.whole import Explanation
from indexsite.api.conventions import Pages
from indexsite.api.tables import CsvRenderer, XlsxRenderer

Shape = type[serializers.Serializer[Any]]

_ERROR = {
    "type": "object",
    "required": ["code", "detail"],
    "properties": {
        "code": {"type": "string"},
        "detail": {"type": "string"},
        "fields": {"type": "object", "description": "With 400: what is wrong, by parameter or field."},
    },
}
_ERRORS = {
    "400": "The request is not valid.",
    "401": "It needs a token, or the token doesn't count.",
    "403": "It needs a licence, a role or a token's scope.",
    "404": "There is no such thing, or none that the caller may know of.",
    "429": "Too many requests. Retry-After says how many seconds to wait.",
    "default": "Any other error.",
}
_PAGING = [
    OpenApiParameter("page", int, description="The page of JSON, from 1. A file has no pages."),
    OpenApiParameter("page_size", int, description=Pages.page_size_query_description),
]


class BearerToken(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "governance.access.tokens.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make a token on your Account page."}


def add_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    result["components"]["schemas"]["Error"] = _ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operation in (operation for path in result["paths"].values() for operation in path.values()):
        for status, description in _ERRORS.items():
            operation["responses"].setdefault(status, {"description": description, "content": content})
    return result


def table_schema(
    operation: str,
    row: Shape,
    query: Shape | None = None,
    *,
    is_paged: bool = True,
    has_workbook: bool = True,
    **about: Any,
) -> Callable[[Any], Any]:
    """Describes a route of a `TableView`. `about` gives the fields that its JSON has beside the rows."""
    if is_paged:
        about["count"] = serializers.IntegerField()
        about |= {link: serializers.URLField(allow_null=True) for link in ("next", "previous")}
    name = f"{operation.title().replace('_', '')}Table"
    responses = {
        (200, "application/json"): inline_serializer(name, about | {"results": row(many=True)}),
        (200, CsvRenderer.media_type): OpenApiTypes.STR,
        (200, XlsxRenderer.media_type): OpenApiTypes.BINARY,
        304: None,
    }
    if not has_workbook:
        del responses[200, XlsxRenderer.media_type]
    parameters: list[Any] = [*([query] if query else []), *(_PAGING if is_paged else [])]
    return extend_schema(operation, parameters, responses=responses)


def add_explanation(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Its description comes from the very classes that make the answer."""
    described = TypeAdapter(Explanation).json_schema(ref_template="#/components/schemas/Explained{model}")
    parts = {f"Explained{name}": part for name, part in described.pop("$defs").items()}
    result["components"]["schemas"] |= {"Explanation": described, **parts}
    return result
