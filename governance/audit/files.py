"""Files are kept in the database, so that every machine sees them and one snapshot backs up everything."""

from tempfile import SpooledTemporaryFile
from typing import Any

from django.core.files import File
from django.core.files.storage import Storage
from django.db.models import Sum
from django.db.models.functions import Length

from governance.audit.models import FilePart

# Each part is a write of its own, so a large upload keeps no other writer waiting for long.
PART_BYTES = 4 * 2**20


class DatabaseStorage(Storage):
    def _save(self, name: str, content: "File[bytes]") -> str:
        content.seek(0)
        FilePart.objects.create(name=name, number=0, content=content.read(PART_BYTES))
        for number, part in enumerate(iter(lambda: content.read(PART_BYTES), b""), 1):
            FilePart.objects.create(name=name, number=number, content=part)
        return name

    def _open(self, name: str, mode: str = "rb") -> "File[Any]":
        if not self.exists(name):
            raise FileNotFoundError(name)
        copy = SpooledTemporaryFile(PART_BYTES)  # noqa: SIM115  (the caller closes it)
        for part in FilePart.objects.filter(name=name).order_by("number").iterator(chunk_size=1):
            copy.write(part.content)
        copy.seek(0)
        return File(copy, name)

    def exists(self, name: str) -> bool:
        return FilePart.objects.filter(name=name).exists()

    def size(self, name: str) -> int:
        return int(FilePart.objects.filter(name=name).aggregate(size=Sum(Length("content")))["size"] or 0)

    def delete(self, name: str) -> None:
        FilePart.objects.filter(name=name).delete()
