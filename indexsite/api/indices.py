"""The indices and their versions."""

from typing import Any

from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from governance.catalogue.models import Index, Version
from indexsite.api.schema import table_schema
from indexsite.api.tables import CsvRenderer, Table, TableView, parameters
from indexsite.search import matching


class IndexQuery(serializers.Serializer[Any]):
    q = serializers.CharField(required=False, allow_blank=True, help_text="A name, code, ISIN or ticker.")


class IndexRow(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    isin = serializers.CharField(allow_blank=True)
    ticker = serializers.CharField(allow_blank=True)
    currency = serializers.CharField()
    access = serializers.ChoiceField(Index.Access.values)
    live_on = serializers.DateField(help_text="Earlier levels are back-tested.")
    ends_on = serializers.DateField(allow_null=True)
    family = serializers.CharField()


class Indices(TableView):
    is_paged = True

    @table_schema("indices", IndexRow, IndexQuery)
    def get(self, request: Request) -> Response:
        """The indices that the caller may know of."""
        indices = matching(self.viewer.indices(), parameters(IndexQuery, request).get("q", ""))
        columns = list(IndexRow().fields)
        return self.answer(Table("indices", columns, list(indices.values_list(*columns[:-1], "family__name"))))


class VersionRow(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    effective = serializers.DateField(allow_null=True, help_text="The first version holds from the start.")
    origin = serializers.ChoiceField(Version.Origin.values)
    summary = serializers.CharField(allow_blank=True)
    definition = serializers.CharField(help_text="YAML.")
    guideline = serializers.CharField(allow_blank=True, help_text="Markdown.")


class Versions(TableView):
    is_paged = True
    # A cell of a workbook is too small for a guideline.
    renderer_classes = [JSONRenderer, CsvRenderer]

    @table_schema("versions", VersionRow, has_workbook=False, index=serializers.CharField())
    def get(self, request: Request, code: str) -> Response:
        """Every version of the methodology, oldest first."""
        index, columns = self.viewer.index(code), list(VersionRow().fields)
        rows = list(index.family.versions.values_list(*columns))
        return self.answer(Table(f"{index.code}-versions", columns, rows, {"index": index.code}))
