"""The indices, their levels, compositions and versions."""

from datetime import date
from decimal import Decimal
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from governance.catalogue.models import Scope
from governance.catalogue.visibility import Viewer
from governance.publication.compositions import lines_on
from indexsite.api.tables import Table, TableView, parameters


class Indices(TableView):
    def get(self, request: Request) -> Response:
        indices = Viewer(request.user).indices()
        columns = ["code", "name", "isin", "ticker", "currency", "access", "live_on", "ends_on"]
        return self.answer(Table("indices", [*columns, "family"], list(indices.values_list(*columns, "family__name"))))


class LevelsQuery(serializers.Serializer[Any]):
    to = serializers.DateField(default=date.max)
    known_at = serializers.DateTimeField(required=False)

    def get_fields(self) -> dict[str, Any]:
        return {"from": serializers.DateField(default=date.min), **super().get_fields()}


class Levels(TableView):
    def get(self, request: Request, code: str) -> Response:
        index, query = Viewer(request.user).index(code, Scope.LEVELS), parameters(LevelsQuery, request)
        levels = index.levels.filter(day__range=(query["from"], query["to"]))
        if "known_at" in query:
            levels = levels.filter(published_at__lte=query["known_at"])
        rows = [
            (
                day,
                Decimal(level),
                "restated" if is_restated else "live" if day >= index.live_on else "back-tested",
                version,
            )
            for day, level, is_restated, version in levels.latest_revisions().values_list(
                "day", "published", "is_restated", "version"
            )
        ]
        about = {"index": index.code, "currency": index.currency}
        return self.answer(Table(f"{index.code}-levels", ["date", "level", "status", "version"], rows, about))


class CompositionQuery(serializers.Serializer[Any]):
    date = serializers.DateField(required=False)


class Composition(TableView):
    def get(self, request: Request, code: str) -> Response:
        viewer = Viewer(request.user)
        index, day = viewer.index(code, Scope.WEIGHTS), parameters(CompositionQuery, request).get("date")
        level = (index.levels.filter(day=day) if day else index.levels.all()).latest_revisions().last()
        if level is None:
            raise NotFound(f"{index.code} has no level on {day}." if day else f"{index.code} has no level yet.")
        columns = ["date", "instrument", "name", "currency", "country", "weight"]
        columns += ["shares", "price", "fx", "divisor"] if viewer.may(index, Scope.PRICES) else []
        rows = [(level.day, *line)[: len(columns)] for line in lines_on(index, level.day)]
        return self.answer(Table(f"{index.code}-composition-{level.day}", columns, rows, {"index": index.code}))


class Versions(TableView):
    def get(self, request: Request, code: str) -> Response:
        index = Viewer(request.user).index(code)
        columns = ["number", "effective", "origin", "summary", "definition", "guideline"]
        rows = list(index.family.versions.values_list(*columns))
        return self.answer(Table(f"{index.code}-versions", columns, rows, {"index": index.code}))
