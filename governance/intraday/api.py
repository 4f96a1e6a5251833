from datetime import datetime
from typing import Any

from django.utils.dateparse import parse_datetime
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from calculations.market.dataset import fx_series
from governance.access.models import Role, TokenScope
from governance.access.permissions import require_role
from governance.access.views import actor
from governance.intraday.actions import SentQuote, take_quotes
from governance.intraday.models import Quote

MAX_QUOTES = 20_000


class MomentField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        if (written := parse_datetime(value)) is None or written.tzinfo is None:
            raise serializers.ValidationError("Give the time with its zone, as in 2024-03-05T14:30:00Z.")
        return moment


class QuoteSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(required=False, max_length=200, help_text="An id or an alias, for a price.")
    pair = serializers.RegexField(r"^[A-Z]{6}$", required=False, help_text="Or an FX pair, such as EURUSD.")
    tenor = serializers.ChoiceField(["spot", "1M"], default="spot")
    value = serializers.FloatField(help_text="In the unit of the closing data. A forward is an outright rate.")
    at = MomentField(help_text="When it was quoted, with the zone.")

    def validate(self, quote: dict[str, Any]) -> SentQuote:
        if ("instrument" in quote) == ("pair" in quote):
            raise serializers.ValidationError("Give either an instrument or a pair.")
        if "pair" in quote:
            return SentQuote(Quote.Kind.FX, fx_series(quote["pair"], quote["tenor"]), quote["value"], quote["at"])
        if quote["tenor"] != "spot":
            raise serializers.ValidationError("Only a pair has a tenor.")
        return SentQuote(Quote.Kind.PRICES, quote["instrument"], quote["value"], quote["at"])


class QuotesSerializer(serializers.Serializer[Any]):
    quotes = QuoteSerializer(many=True)


class RefusalSerializer(serializers.Serializer[Any]):
    position = serializers.IntegerField(help_text="The quote's place in the list, from 0.")
    cause = serializers.CharField()


class ReceiptSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()
    outdated = serializers.IntegerField(help_text="Quotes that were dropped because a newer one was there.")
    refused = RefusalSerializer(many=True)


class Quotes(APIView):
    token_scope = TokenScope.DATA
    parser_classes = [JSONParser]

    @extend_schema(request=QuotesSerializer, responses=ReceiptSerializer)
    def post(self, request: Request) -> Response:
        """Send prices, FX spots and forwards. Bad ones are listed, and if all are bad, the request is refused."""
        require_role(request.user, Role.STAFF)
        sent = request.data.get("quotes") if isinstance(request.data, dict) else None
        if not isinstance(sent, list) or not 0 < len(sent) <= MAX_QUOTES:
            raise serializers.ValidationError({"quotes": [f"Send a list of 1 to {MAX_QUOTES:,} quotes."]})
        reader, quotes, refused = QuoteSerializer(), {}, {}
        for position, quote in enumerate(sent):
            try:
                quotes[position] = reader.run_validation(quote)
            except serializers.ValidationError as error:
                refused[position] = _in_words(error)
        receipt, positions = take_quotes(actor(request), list(quotes.values())), list(quotes)
        refused |= {positions[place]: cause for place, cause in receipt.refused.items()}
        causes = sorted(refused.items())
        if len(causes) == len(sent):
            raise serializers.ValidationError(
                {"quotes": [f"Position {position}: {cause}" for position, cause in causes]}
            )
        listed = [{"position": position, "cause": cause} for position, cause in causes]
        return Response(ReceiptSerializer(receipt._asdict() | {"refused": listed}).data)


def _in_words(error: serializers.ValidationError) -> str:
    return " ".join(
        message if field == "non_field_errors" else f"{field}: {message}"
        for field, messages in serializers.as_serializer_error(error).items()
        for message in messages
    )
