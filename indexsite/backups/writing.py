"""Writes the records as they stood at one moment, and keeps no writer waiting."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection, models, transaction

from governance.audit import clock
from governance.audit.models import ChainHead
from indexsite.backups.archive import Manifest, member
from indexsite.backups.tables import applied_migrations, as_text, fields_of, tables


def write_backup(file: Path) -> Manifest:
    """Only its owner can read the file, which gets its name once it is whole and on the disk."""
    with NamedTemporaryFile(dir=file.parent, prefix=".", suffix=".part", delete=False) as draft:
        try:
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive, _snapshot():
                manifest = _write(archive)
            draft.flush()
            os.fsync(draft.fileno())
            draft.close()
            Path(draft.name).replace(file)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield
            return
        cursor.execute("BEGIN DEFERRED")  # `atomic` would begin as SQLite's one writer.
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write(archive: ZipFile) -> Manifest:
    manifest = Manifest(
        kind="demo" if settings.DEMO else "site",
        data=settings.DEMO_DATA,
        clock_offset=round((clock.now() - datetime.now(UTC)).total_seconds()),
        release=version("indexsite"),
        made_at=clock.now().isoformat(timespec="seconds"),
        migrations=applied_migrations(),
        columns={table: list(fields_of(model)) for table, model in tables().items()},
        rows={table: _write_table(archive, table, model) for table, model in tables().items()},
        audit_head=(ChainHead.objects.first() or ChainHead()).hash,
    )
    manifest.write(archive)
    return manifest


def _write_table(archive: ZipFile, table: str, model: type[models.Model]) -> int:
    fields, count = fields_of(model), 0
    is_large = any(isinstance(field, models.BinaryField) for field in fields.values())
    rows = model._base_manager.order_by("pk").values_list(*fields)
    with archive.open(member(table), "w", force_zip64=True) as lines:
        for row in rows.iterator(chunk_size=5 if is_large else 500):
            lines.write(json.dumps(row, default=as_text, separators=(",", ":")).encode() + b"\n")
            count += 1
    return count
