"""Compositions, of one index or several, and a tracker's daily files."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import APIException, NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from governance.catalogue.models import Index, Scope
from governance.publication.models import Level
from indexsite.api.queries import Period, Several, several, span
from indexsite.api.schema import Shape, table_schema
from indexsite.api.tables import Table, TableView, parameters
from indexsite.tracking.files import DailyFiles, NoFile, NotReady, Row, composition_of, lines, may_see_prices

MAX_ROWS, MAX_DAYS = 100_000, 1000
_LICENSED = ("shares", "price", "fx", "divisor")


class DayQuery(serializers.Serializer[Any]):
    date = serializers.DateField(required=False, help_text="Left out, the last close.")


class CompositionQuery(DayQuery, Period):
    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        if "date" in query and query.keys() & {"from", "to"}:
            raise serializers.ValidationError({"date": "Give either a date, or from and to."})
        return super().validate(query)


class SeveralCompositionsQuery(Several, CompositionQuery):
    pass


def _licensed(help_text: str) -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, help_text=help_text)


class Line(serializers.Serializer[Any]):
    date = serializers.DateField()
    instrument = serializers.CharField()
    name = serializers.CharField(allow_blank=True)
    isin = serializers.CharField(allow_blank=True)
    currency = serializers.CharField(allow_blank=True)
    country = serializers.CharField(allow_blank=True)
    weight = serializers.FloatField(help_text="A fraction.")
    shares = _licensed("Under a licence, as are price, fx and divisor.")
    price = _licensed("In the line's own currency.")
    fx = _licensed("Units of the basket's currency for one of the line's.")
    divisor = _licensed("The sum of shares × price × fx, divided by this, is the level.")


class IndexLine(Line):
    index = serializers.CharField()


class DailyLine(Line):
    level = serializers.CharField(help_text="What the file adds up to.")
    exposure = serializers.FloatField(allow_null=True, help_text="Under a volatility control: the day's exposure.")


class ProFormaLine(Line):
    level = serializers.CharField(allow_null=True, help_text="What the file adds up to.")
    review_date = serializers.DateField()
    adoption_date = serializers.DateField(help_text="The index takes these shares on at that day's close.")


class ComingEvent(serializers.Serializer[Any]):
    ex_date = serializers.DateField()
    instrument = serializers.CharField()
    name = serializers.CharField(allow_blank=True)
    isin = serializers.CharField(allow_blank=True)
    type = serializers.CharField()
    amount = serializers.FloatField(allow_null=True)
    currency = serializers.CharField(allow_blank=True)
    ratio = serializers.FloatField(allow_null=True)
    other = serializers.CharField(allow_blank=True)


class Preparing(APIException):
    status_code, default_code, wait = 503, "preparing", 10
    default_detail = "The data has just changed, and this file is being prepared. Ask again in a few seconds."


def close_of(index: Index, day: date | None) -> Level:
    if level := (index.levels.filter(day=day) if day else index.levels.all()).latest_revisions().last():
        return level
    raise NotFound(f"{index.code} has no level on {day}." if day else f"{index.code} has no level yet.")


class _Compositions(TableView):
    is_paged = True

    def table(self, indices: list[Index], query: dict[str, Any]) -> tuple[list[str], list[Row]]:
        levels = [level for index in indices for level in self._closes(index, query)]
        rows: list[Row] = []
        for level in levels:
            index, held = level.index, composition_of(level, before_rebalance=False)
            hidden = () if may_see_prices(self.viewer, index, held.instruments) else _LICENSED
            rows += [row | {"index": index.code} | dict.fromkeys(hidden) for row in lines(index, held)]
            if len(rows) > MAX_ROWS or len(levels) > MAX_DAYS:
                limits = f"{MAX_DAYS:,} compositions and {MAX_ROWS:,} rows"
                raise serializers.ValidationError({"from": f"One answer has at most {limits}. Ask for fewer days."})
        has_prices = any(self.viewer.may(index, Scope.PRICES) for index in indices)
        return [name for name in Line().get_fields() if has_prices or name not in _LICENSED], rows

    def _closes(self, index: Index, query: dict[str, Any]) -> Iterable[Level]:
        self.log(index, "composition")
        if query.keys() & {"from", "to"}:
            return index.levels.filter(day__range=span(query)).latest_revisions().defer("working")[: MAX_DAYS + 1]
        return [close_of(index, query.get("date"))]


class Composition(_Compositions):
    @table_schema("composition", Line, CompositionQuery, index=serializers.CharField())
    def get(self, request: Request, code: str) -> Response:
        """What an index holds after a close, or after each close of a period, so after any rebalance."""
        index, query = self.viewer.index(code, Scope.WEIGHTS), parameters(CompositionQuery, request)
        columns, rows = self.table([index], query)
        name = f"{index.code}-composition-{rows[-1]['date']}" if rows else f"{index.code}-composition"
        return self.answer(Table.of(name, columns, rows, index=index.code))


class SeveralCompositions(_Compositions):
    @table_schema("compositions_of_several", IndexLine, SeveralCompositionsQuery)
    def get(self, request: Request) -> Response:
        """The compositions of several indices, one index after the other."""
        query = parameters(SeveralCompositionsQuery, request)
        columns, rows = self.table(several(self.viewer, query, Scope.WEIGHTS), query)
        return self.answer(Table.of("compositions", ["index", *columns], rows))


class _DailyFile(TableView):
    is_exact = True

    def file(
        self, code: str, name: str, shape: Shape, rows: Callable[[DailyFiles], Iterable[Row]], day: date | None = None
    ) -> Response:
        index = self.viewer.index(code, Scope.PRICES)
        level = close_of(index, day)
        try:
            found = list(rows(DailyFiles(self.viewer, level)))
        except NotReady:
            raise Preparing from None
        except NoFile as cause:
            raise NotFound(str(cause)) from None
        self.log(index, f"{name} file of {level.day}")
        about = {"index": index.code, "close": level.day}
        return self.answer(Table.of(f"{index.code}-{name}-{level.day}", list(shape().fields), found, **about))


def _file_schema(operation: str, row: Shape, query: Shape | None = None) -> Callable[[Any], Any]:
    close = serializers.DateField(help_text="The close that the file goes with.")
    return table_schema(operation, row, query, is_paged=False, index=serializers.CharField(), close=close)


class ClosingFile(_DailyFile):
    @_file_schema("closing_file", DailyLine, DayQuery)
    def get(self, request: Request, code: str) -> Response:
        """What made a day's level, so before any rebalance at that close."""
        return self.file(code, "closing", DailyLine, DailyFiles.closing, parameters(DayQuery, request).get("date"))


class OpeningFile(_DailyFile):
    @_file_schema("opening_file", DailyLine)
    def get(self, request: Request, code: str) -> Response:
        """What the index holds at its next open, after that day's corporate actions, at adjusted closes."""
        return self.file(code, "opening", DailyLine, DailyFiles.opening)


class ProFormaFile(_DailyFile):
    @_file_schema("pro_forma_file", ProFormaLine)
    def get(self, request: Request, code: str) -> Response:
        """What the index will hold after an announced rebalance, at the last closes. Empty if none is announced."""
        return self.file(code, "pro-forma", ProFormaLine, DailyFiles.pro_forma)


class CorporateActionsFile(_DailyFile):
    @_file_schema("corporate_actions_file", ComingEvent)
    def get(self, request: Request, code: str) -> Response:
        """The coming events of the components, and of those whose joining is announced."""
        return self.file(code, "corporate-actions", ComingEvent, DailyFiles.corporate_actions)
