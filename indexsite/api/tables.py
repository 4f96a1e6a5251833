"""Answers that are tables, in the format that the caller asks for."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, Self

from django.utils.cache import get_conditional_response, patch_vary_headers, set_response_etag
from rest_framework.permissions import AllowAny
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from calculations.spreadsheets import csv_text
from governance.catalogue.licensing.downloads import log_download
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from indexsite.api.conventions import Pages


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    # What JSON has beside the rows.
    about: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]], **about: Any) -> Self:
        return cls(name, columns, [[row.get(column) for column in columns] for row in rows], about)

    def csv(self) -> bytes:
        return csv_text(self.columns, self.rows).encode()


def _as_text(cell: object) -> object:
    """A level keeps its published decimals, and a moment has no plus, which an address would lose."""
    if isinstance(cell, datetime):
        return cell.astimezone(UTC).isoformat().replace("+00:00", "Z")
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


class CsvRenderer(BaseRenderer):
    media_type = "text/csv"
    format = "csv"

    def render(self, data: Table, *_: Any, **__: Any) -> bytes:
        return data.csv()


class XlsxRenderer(BaseRenderer):
    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    format = "xlsx"
    charset = None

    def render(self, data: Table, *_: Any, **__: Any) -> bytes:
        import xlsxwriter

        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            book.set_properties({"created": datetime(2000, 1, 1)})  # the same table must give the same ETag
            sheet, styles = book.add_worksheet(data.name[:31]), dict[str, Any]()

            def style(pattern: str) -> Any:
                return styles.get(pattern) or styles.setdefault(pattern, book.add_format({"num_format": pattern}))

            sheet.write_row(0, 0, data.columns, book.add_format({"bold": True}))
            for row, cells in enumerate(data.rows, start=1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell)
                    elif isinstance(cell, datetime):
                        in_utc = cell.astimezone(UTC).replace(tzinfo=None)
                        sheet.write_datetime(row, column, in_utc, style("yyyy-mm-dd hh:mm:ss"))
                    elif isinstance(cell, date):
                        sheet.write_datetime(row, column, cell, style("yyyy-mm-dd"))
                    elif isinstance(cell, Decimal):
                        sheet.write_number(row, column, float(cell), style(f"{cell * 0:f}"))
                    else:
                        sheet.write(row, column, cell)
            for column, name in enumerate(data.columns):
                sheet.set_column(column, column, 32 if name in ("name", "family") else max(len(name) + 2, 19))
            sheet.freeze_panes(1, 0)
        return content.getvalue()


class ClientView(APIView):
    """Its answers have an ETag, which counts only once the caller has been let in."""

    # What may be seen is for `Viewer` to say, index by index.
    permission_classes: Sequence[Any] = [AllowAny]
    _downloads: Sequence[tuple[Index, str]] = ()

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.request.user)

    def log(self, index: Index, what: str) -> None:
        """Once it is certain that the caller gets it."""
        self._downloads = [*self._downloads, (index, what)]

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        patch_vary_headers(response, ["Authorization", "Cookie"])
        if isinstance(response, Response) and response.status_code == 200 and request.method in ("GET", "HEAD"):
            set_response_etag(response.render())
            response = get_conditional_response(request, response.get("ETag"), response=response)
        for index, what in self._downloads if response.status_code == 200 and request.method == "GET" else ():
            log_download(self.viewer, index, what)
        return response


class TableView(ClientView):
    renderer_classes = [JSONRenderer, CsvRenderer, XlsxRenderer]
    is_paged = False
    # Whether levels and moments are given as text, which a client can compare or send back as it is.
    is_exact = False

    def answer(self, table: Table) -> Response:
        """A file always has the whole table."""
        extension = self.request.accepted_renderer.format
        if self.is_exact and extension != "xlsx":
            table = replace(table, rows=[list(map(_as_text, row)) for row in table.rows])
        if extension != "json":
            return Response(table, headers={"Content-Disposition": f'attachment; filename="{table.name}.{extension}"'})
        rows, links = table.rows, dict[str, Any]()
        if self.is_paged:
            pages = Pages()
            rows = pages.paginate_queryset(table.rows, self.request) or []  # type: ignore[arg-type]
            links = {"count": len(table.rows), "next": pages.get_next_link(), "previous": pages.get_previous_link()}
        results = [dict(zip(table.columns, row, strict=True)) for row in rows]
        return Response({**table.about, **links, "results": results})


def parameters(kind: type[Serializer[Any]], request: Request) -> dict[str, Any]:
    serializer = kind(data=request.query_params)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
