"""JSON in one spelling, so that a value has the same hash before it is stored and after it is read back."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder


class _Encoder(DjangoJSONEncoder):
    def default(self, value: object) -> Any:
        if isinstance(value, bytes | memoryview):
            return hashlib.sha256(value).hexdigest()
        return super().default(value.astimezone(UTC) if isinstance(value, datetime) else value)


def plain(value: object) -> Any:
    """`value` as either database will return it from a JSON column: dates and decimals are text, bytes a hash."""
    return json.loads(json.dumps(value, cls=_Encoder, allow_nan=False), parse_float=_number)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _number(text: str) -> float:
    # PostgreSQL returns 1e22 as an integer and drops the sign of -0.0.
    number = float(text)
    return int(number) if number.is_integer() else number
