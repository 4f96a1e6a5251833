"""Published levels, of one index or several."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from governance.catalogue.models import Index, Scope
from governance.publication.history import STATUSES, history
from indexsite.api.queries import Period, Several, several, span
from indexsite.api.schema import table_schema
from indexsite.api.tables import Table, TableView, parameters


class LevelsQuery(Period):
    known_at = serializers.DateTimeField(required=False, help_text="The history as it was known at this moment.")
    changed_since = serializers.DateTimeField(
        required=False, help_text="Only what was published, restated or withdrawn after this moment."
    )


class SeveralLevelsQuery(Several, LevelsQuery):
    pass


class LevelRow(serializers.Serializer[Any]):
    index = serializers.CharField(required=False, help_text="Where several can be asked for.")
    date = serializers.DateField()
    level = serializers.CharField(allow_null=True, help_text="As published, such as 105.00. Null if withdrawn.")
    status = serializers.ChoiceField(STATUSES)
    version = serializers.IntegerField(help_text="The version of the methodology that made it.")
    published_at = serializers.DateTimeField(required=False, help_text="With changed_since.")


class _Levels(TableView):
    is_paged = is_exact = True

    def rows(self, index: Index, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
        self.log(index, "levels")
        for row in history(index, *span(query), query.get("known_at"), query.get("changed_since")):
            level = Decimal(row.level) if row.level else None
            yield row._asdict() | {"index": index.code, "date": row.day, "level": level}

    def columns(self, query: dict[str, Any]) -> list[str]:
        return ["date", "level", "status", "version", *(["published_at"] if "changed_since" in query else [])]


class Levels(_Levels):
    @table_schema("levels", LevelRow, LevelsQuery, index=serializers.CharField(), currency=serializers.CharField())
    def get(self, request: Request, code: str) -> Response:
        """An index's closing levels, oldest first."""
        index, query = self.viewer.index(code, Scope.LEVELS), parameters(LevelsQuery, request)
        about = {"index": index.code, "currency": index.currency}
        return self.answer(Table.of(f"{index.code}-levels", self.columns(query), self.rows(index, query), **about))


class SeveralLevels(_Levels):
    @table_schema("levels_of_several", LevelRow, SeveralLevelsQuery)
    def get(self, request: Request) -> Response:
        """The closing levels of several indices, one index after the other."""
        query = parameters(SeveralLevelsQuery, request)
        rows = (row for index in several(self.viewer, query, Scope.LEVELS) for row in self.rows(index, query))
        return self.answer(Table.of("levels", ["index", *self.columns(query)], rows))
