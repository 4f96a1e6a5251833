"""Reads a backup into an empty site, whole or not at all."""

import json
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from zipfile import ZipFile

from django.conf import settings
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models, transaction

from governance.audit import clock
from governance.audit.background.queue import nudge
from governance.audit.log import take_turn
from governance.audit.models import Entry, Job
from indexsite.backups.archive import Manifest, member
from indexsite.backups.tables import applied_migrations, fields_of, for_database, tables
from indexsite.refusal import Refusal

_BATCH_BYTES = 4 * 2**20


def restore(archive: ZipFile, manifest: Manifest) -> None:
    if manifest.migrations != applied_migrations():
        raise Refusal(
            f"The backup was made by release {manifest.release}, whose tables differ from those of this one "
            f"({version('indexsite')}). Restore it with that release, and then upgrade."
        )
    try:
        with transaction.atomic():
            _clear()
            for table, model in tables().items():
                _read_table(archive, manifest, table, model)
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), list(tables().values())):
                    cursor.execute(statement)
            # Their workers, and their messages, belong to the other site.
            Job.objects.filter(state=Job.State.RUNNING).update(state=Job.State.QUEUED)
            for job in Job.objects.filter(state=Job.State.QUEUED):
                nudge(job)
    except DatabaseError as error:
        raise Refusal(f"Nothing was restored, because the database refused it: {error}") from error
    if settings.DEMO:
        clock.move_to(datetime.now(UTC) + timedelta(seconds=manifest.clock_offset))


def _clear() -> None:
    """A site in which nothing has been done still has rows, such as those of its periodic jobs."""
    take_turn()
    if Entry.objects.exists():
        raise Refusal("This site has records already. Restore into a new home, with a new database if it has one.")
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"LOCK TABLE {Job._meta.db_table} IN EXCLUSIVE MODE")  # a scheduler may be running
        for table, model in tables().items():
            if model._base_manager.exists():
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")


def _read_table(archive: ZipFile, manifest: Manifest, table: str, model: type[models.Model]) -> None:
    """Past the ORM, which would put the present time into some fields."""
    quoted, fields = connection.ops.quote_name, [fields_of(model)[name] for name in manifest.columns[table]]
    columns, places = ", ".join(quoted(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    with archive.open(member(table)) as file, connection.cursor() as cursor:
        while lines := file.readlines(_BATCH_BYTES):
            rows = [list(map(for_database, fields, json.loads(line))) for line in lines]
            cursor.executemany(f"INSERT INTO {quoted(table)} ({columns}) VALUES ({places})", rows)
    if model._base_manager.count() != manifest.rows[table]:
        raise Refusal(f"The backup is damaged: {table} should have {manifest.rows[table]:,} rows.")
