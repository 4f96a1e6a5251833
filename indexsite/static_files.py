from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage


class VersionedStorage(StaticFilesStorage):
    """A file's address changes with the file, so browsers may keep it for a year with no collectstatic step."""

    def url(self, name: str | None) -> str:
        found = finders.find(name) if name else None
        if not found:
            raise ValueError(f"There is no static file {name!r}.")
        status = Path(found).stat()
        return f"{super().url(name)}?v={int(status.st_mtime):x}-{status.st_size:x}"
