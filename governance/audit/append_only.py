"""Tables whose rows the database itself refuses to change or delete."""

from collections.abc import Iterator
from typing import ClassVar

from django.apps import apps
from django.db import connections, models, transaction

from governance.audit import canonical

# The error class makes Django raise IntegrityError, as it does for SQLite's RAISE(ABORT).
POSTGRESQL_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'integrity_constraint_violation';
END $$
"""


class AppendOnlyModel(models.Model):
    """Inherit from this, and any UPDATE or DELETE of the table raises IntegrityError, raw SQL included.

    Give foreign keys `on_delete=PROTECT`, since a cascade would be refused too.
    """

    class Meta:
        abstract = True


class SealedModel(AppendOnlyModel):
    """A row whose hash goes into the audit entry about it, so that `verify` finds a changed or lost one."""

    # Stored seals depend on this list for ever, so a field that is added later needs a new format of the row.
    SEALED: ClassVar[tuple[str, ...]]

    class Meta:
        abstract = True

    def seal(self) -> str:
        return canonical.digest([getattr(self, name) for name in ("pk", *self.SEALED)])


def protected_tables(using: str) -> list[str]:
    existing = connections[using].introspection.table_names()
    tables = {model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnlyModel)}
    return sorted(tables.intersection(existing))


def install_triggers(using: str, **_: object) -> None:
    connection = connections[using]
    statements = {"sqlite": _sqlite_triggers, "postgresql": _postgresql_triggers}[connection.vendor]
    with transaction.atomic(using), connection.cursor() as cursor:
        for statement in statements(protected_tables(using)):
            cursor.execute(statement)


def _sqlite_triggers(tables: list[str]) -> Iterator[str]:
    for table in tables:
        for change in ("update", "delete"):
            yield (
                f'CREATE TRIGGER IF NOT EXISTS "{table}_no_{change}" BEFORE {change} ON "{table}" '
                f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            )


def _postgresql_triggers(tables: list[str]) -> Iterator[str]:
    yield POSTGRESQL_FUNCTION
    for table in tables:
        yield (
            f'CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON "{table}" '
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
