"""Parameters that several routes take."""

from datetime import date
from typing import Any

from rest_framework import serializers

from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer

MAX_INDICES = 50


class Period(serializers.Serializer[Any]):
    to = serializers.DateField(required=False, help_text="The last day.")

    def get_fields(self) -> dict[str, Any]:
        return {"from": serializers.DateField(required=False, help_text="The first day."), **super().get_fields()}

    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        if query.get("from", date.min) > query.get("to", date.max):
            raise serializers.ValidationError({"to": "This is before the first day."})
        return query


class Several(serializers.Serializer[Any]):
    index = serializers.ListField(
        child=serializers.CharField(), help_text=f"Up to {MAX_INDICES} codes. Repeat it, or put commas between them."
    )

    def validate_index(self, given: list[str]) -> list[str]:
        codes = list(dict.fromkeys(code.upper() for text in given for code in text.replace(",", " ").split()))
        if not 0 < len(codes) <= MAX_INDICES:
            raise serializers.ValidationError(f"Name 1 to {MAX_INDICES} indices.")
        return codes


def span(query: dict[str, Any]) -> tuple[date, date]:
    return query.get("from", date.min), query.get("to", date.max)


def several(viewer: Viewer, query: dict[str, Any], scope: Scope) -> list[Index]:
    """All or none, so that an index can't go missing from a nightly job unnoticed."""
    return [viewer.index(code, scope) for code in query["index"]]
