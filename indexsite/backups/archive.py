"""A backup's file: a zip with a manifest, and for each table a line of JSON per row. It needs no Django to read."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from indexsite.home import Kind
from indexsite.refusal import Refusal

FORMAT = 1
_MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Manifest:
    kind: Kind
    # A demo's data folder, and how many seconds its clock is ahead.
    data: str | None
    clock_offset: float
    release: str
    made_at: str
    migrations: list[str]
    columns: dict[str, list[str]]
    rows: dict[str, int]
    audit_head: str

    def write(self, archive: ZipFile) -> None:
        archive.writestr(_MANIFEST, json.dumps({"format": FORMAT, **asdict(self)}, indent=2))

    def __str__(self) -> str:
        return f"{sum(self.rows.values()):,} rows as of {self.made_at}, audit head {self.audit_head}"


def member(table: str) -> str:
    return f"tables/{table}.jsonl"


@contextmanager
def opened(file: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Every checksum is tested first, so a damaged backup is refused before anything is made of it."""
    try:
        archive = ZipFile(file)
        stored = dict(json.loads(archive.read(_MANIFEST)))
        if (found := stored.pop("format")) != FORMAT:
            raise Refusal(f"{file} has format {found}, and this version reads format {FORMAT}.")
        manifest = Manifest(**stored)
        if archive.testzip() or set(map(member, manifest.rows)) - set(archive.namelist()):
            raise BadZipFile
    except OSError as error:
        raise Refusal(f"{file} can't be read: {error.strerror}.") from error
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError, zlib.error) as error:
        raise Refusal(f"{file} is not a backup, or is damaged.") from error
    with archive:
        yield archive, manifest
