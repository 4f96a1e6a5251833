"""The site's time. In a demo or a test it runs at an offset, kept in a file so that every process agrees."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from uuid import uuid4

from django.conf import settings


def now() -> datetime:
    """The present moment, in UTC. Every rule and record takes its time from here."""
    return datetime.now(UTC) + _offset()


def today() -> date:
    return now().date()


def move_to(moment: datetime) -> None:
    """Set the clock to `moment`, from where it keeps running."""
    file: Path | None = settings.CLOCK_FILE
    if file is None:
        raise RuntimeError("A real site's clock can't be moved.")
    draft = file.with_name(f"{file.name}.{uuid4().hex}")
    draft.write_text(str((moment - datetime.now(UTC)).total_seconds()))
    draft.replace(file)


def _offset() -> timedelta:
    file: Path | None = settings.CLOCK_FILE
    if file is None or not file.exists():
        return timedelta()
    return timedelta(seconds=float(file.read_text()))
