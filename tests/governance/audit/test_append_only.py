import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from governance.audit.models import Entry
from tests.support.database import drop_triggers, sql

WHOLESALE = {
    "sqlite": "INSERT OR REPLACE INTO audit_entry SELECT * FROM audit_entry",
    "postgresql": "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE audit_entry CASCADE",
}


@pytest.mark.parametrize(
    "change",
    [
        lambda: sql("UPDATE audit_entry SET reason = 'edited'"),
        lambda: sql("DELETE FROM audit_entry WHERE number = 2"),
        lambda: sql("DELETE FROM audit_entry"),
        lambda: sql(WHOLESALE[connection.vendor]),
        lambda: Entry.objects.first().save(),
        lambda: Entry.objects.all().delete(),
    ],
    ids=["update", "delete one", "delete all", "replace or truncate", "save", "queryset delete"],
)
def test_the_database_refuses_every_change(cast, change):
    before = list(Entry.objects.values())
    with pytest.raises(IntegrityError, match="audit_entry is append-only"), transaction.atomic():
        change()
    assert list(Entry.objects.values()) == before


def test_migrating_restores_dropped_triggers(transactional_db, cast):
    drop_triggers()
    call_command("migrate", verbosity=0)
    with pytest.raises(IntegrityError, match="append-only"):
        sql("DELETE FROM audit_entry")
