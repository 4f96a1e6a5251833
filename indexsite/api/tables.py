"""Answers that are tables, in the format that the caller asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rest_framework.permissions import AllowAny
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from calculations.spreadsheets import csv_text


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    # What JSON has beside the rows.
    about: Mapping[str, Any] = field(default_factory=dict)


class CsvRenderer(BaseRenderer):
    media_type = "text/csv"
    format = "csv"

    def render(self, data: Table, *_: Any, **__: Any) -> bytes:
        return csv_text(data.columns, data.rows).encode()


class TableView(APIView):
    # What may be seen is for `Viewer` to say, index by index.
    permission_classes = [AllowAny]
    renderer_classes = [JSONRenderer, CsvRenderer]

    def answer(self, table: Table) -> Response:
        extension = self.request.accepted_renderer.format
        if extension == "json":
            return Response(
                {**table.about, "results": [dict(zip(table.columns, row, strict=True)) for row in table.rows]}
            )
        return Response(table, headers={"Content-Disposition": f'attachment; filename="{table.name}.{extension}"'})


def parameters(kind: type[Serializer[Any]], request: Request) -> dict[str, Any]:
    serializer = kind(data=request.query_params)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
