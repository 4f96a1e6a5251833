"""An index's indicative levels."""

from decimal import Decimal
from typing import Any

from django.db.models import Max
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from governance.audit import clock
from governance.catalogue.models import Scope
from governance.intraday.models import IndicativeLevel
from indexsite.api.schema import table_schema
from indexsite.api.tables import Table, TableView, parameters

_COLUMNS = ["time", "level", "change", "status", "quoted_at", "quoted_weight", "stale", "suspect"]


class IntradayQuery(serializers.Serializer[Any]):
    date = serializers.DateField(required=False, help_text="Left out, the last day that has indicative levels.")
    after = serializers.DateTimeField(required=False, help_text="Only the levels that are later than this.")


class IntradayRow(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    level = serializers.FloatField()
    change = serializers.FloatField(allow_null=True)
    status = serializers.ChoiceField(["indicative"])
    quoted_at = serializers.DateTimeField(allow_null=True)
    quoted_weight = serializers.FloatField()
    stale = serializers.BooleanField()
    suspect = serializers.BooleanField()


class Intraday(TableView):
    @table_schema(
        "intraday",
        IntradayRow,
        IntradayQuery,
        is_paged=False,
        index=serializers.CharField(),
        currency=serializers.CharField(),
        date=serializers.DateField(allow_null=True),
        kept_for_days=serializers.IntegerField(),
    )
    def get(self, request: Request, code: str) -> Response:
        """One day's indicative levels, oldest first."""
        index, query = self.viewer.index(code, Scope.INTRADAY), parameters(IntradayQuery, request)
        day = query.get("date") or index.indicative_levels.aggregate(last=Max("day"))["last"]
        levels = index.indicative_levels.filter(day=day).order_by("at")
        if "after" in query:
            levels = levels.filter(at__gt=query["after"])
        # A client that follows the day asks every few seconds, and would fill the log.
        if "after" not in query or query["after"] < clock.now() - IndicativeLevel.STALE_AFTER:
            self.log(index, "intraday levels")
        about = {
            "index": index.code,
            "currency": index.currency,
            "date": day,
            "kept_for_days": IndicativeLevel.KEPT_FOR.days,
        }
        return self.answer(Table(f"{index.code}-intraday", _COLUMNS, [_row(level) for level in levels], about))


def _row(level: IndicativeLevel) -> list[object]:
    change = None if level.change is None else round(level.change, 8)
    quotes = [level.quoted_at, round(level.quoted_weight, 6), level.is_stale, level.is_suspect]
    return [level.at, Decimal(level.level), change, "indicative", *quotes]
