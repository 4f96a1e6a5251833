"""The inbox folder. A file that has stopped growing becomes an upload, and ends in `accepted` or `refused`."""

import json
import re
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction

from calculations.market.reading import ReadOptions
from calculations.problems import Problem
from governance.audit import clock
from governance.marketdata.models import Upload
from governance.marketdata.processing import refuse
from governance.marketdata.uploads import receive

QUIET_SECONDS = 20
# What transfer programs and spreadsheets call a file while they write it.
_UNFINISHED = re.compile(r"^[.~]|\.(part|partial|filepart|tmp|crdownload)$", re.IGNORECASE)


def inbox_folder() -> Path:
    return Path(settings.HOME, "inbox")


def look_in_folder() -> None:
    if not Path(settings.HOME).is_dir():
        return
    for name in ("reading", "accepted", "refused"):
        (inbox_folder() / name).mkdir(parents=True, exist_ok=True)
    _move_aside()
    for path in _settled_files():
        upload = _upload_of(path)
        # The number keeps each day's file of one name apart. File systems allow 255 bytes.
        name = path.name.encode(errors="replace")[-220:].decode(errors="ignore")
        path.replace(inbox_folder() / "reading" / f"{upload.pk}-{name}")


def _settled_files() -> list[Path]:
    """Oldest first, so that a correction comes after what it corrects."""
    memory, now = inbox_folder() / ".seen", clock.now().timestamp()
    try:
        seen = json.loads(memory.read_text())
    except (FileNotFoundError, ValueError):
        seen = {}
    files = [path for path in inbox_folder().iterdir() if path.is_file() and not _UNFINISHED.search(path.name)]
    states = sorted((stat.st_mtime_ns, path, stat.st_size) for path in files if (stat := path.stat()))
    since = {path: (key := f"{path.name} {size} {changed}", seen.get(key, now)) for changed, path, size in states}
    settled = [path for path, (_, moment) in since.items() if abs(now - moment) >= QUIET_SECONDS]
    if since or seen:
        memory.write_text(json.dumps(dict(state for path, state in since.items() if path not in settled)))
    return settled


def _upload_of(path: Path) -> Upload:
    try:
        if path.is_symlink():
            return _refused(path, "it is a link: put the file itself into the folder")
        with path.open("rb") as content:
            return receive(None, [File(content, path.name)], ReadOptions(), Upload.Channel.FOLDER, at_once=True)
    except ValidationError as error:
        return _refused(path, " ".join(error.messages))
    except PermissionError as error:
        return _refused(path, f"it can't be opened: {error.strerror}")


@transaction.atomic
def _refused(path: Path, cause: str) -> Upload:
    name = path.name.encode(errors="replace").decode()
    upload = Upload.objects.create(
        source=name, channel=Upload.Channel.FOLDER, state=Upload.State.READING, sent_at=clock.now()
    )
    refuse(upload, [Problem(cause, name)])
    return upload


def _move_aside() -> None:
    for path in (inbox_folder() / "reading").iterdir():
        number = path.name.partition("-")[0]
        upload = Upload.objects.filter(pk=number).first() if number.isdecimal() else None
        if upload is None or upload.is_busy:
            continue
        target = inbox_folder() / ("accepted" if upload.state == Upload.State.ACCEPTED else "refused") / path.name
        lines = [str(Problem(**problem)) for problem in upload.problems] or [
            upload.outcome or upload.get_state_display()
        ]
        target.with_name(f"{path.name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
        path.replace(target)
