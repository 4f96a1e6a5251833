"""Which tables a backup holds, and how their values are written so that either database gets them back exactly."""

from base64 import b64decode, b64encode
from datetime import date, time, timedelta
from typing import Any

from django.apps import apps
from django.db import connection, models
from django.db.migrations.recorder import MigrationRecorder
from django.utils.duration import duration_iso_string

# Django makes the first two itself. Nobody is signed in on a restored site, and its periodic jobs are all due.
_LEFT_OUT = ("auth", "contenttypes", "sessions", "audit.Schedule")


def tables() -> dict[str, type[models.Model]]:
    found = apps.get_models(include_auto_created=True)
    kept = (model for model in found if model._meta.app_label not in _LEFT_OUT and model._meta.label not in _LEFT_OUT)
    return {model._meta.db_table: model for model in kept if not model._meta.proxy}


def fields_of(model: type[models.Model]) -> dict[str, "models.Field[Any, Any]"]:
    return {field.attname: field for field in model._meta.fields}


def applied_migrations() -> list[str]:
    return sorted(f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations())


def as_text(value: object) -> str:
    """For what JSON has no type for. Django's own encoder would drop a time's microseconds, which hashes cover."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def for_database(field: "models.Field[Any, Any]", value: Any) -> Any:
    if isinstance(field, models.JSONField):
        # In a column that can't be NULL, None is JSON's null.
        return None if value is None and field.null else connection.ops.adapt_json_value(value, None)
    if isinstance(field, models.BinaryField):
        return None if value is None else b64decode(value)
    return field.get_db_prep_save(field.to_python(value), connection)
