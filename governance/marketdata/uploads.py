"""What people do with an upload. A worker does the reading, in `processing`."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from calculations.market.reading import ReadOptions, limits
from calculations.market.reading.sources import kind_of
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.marketdata import sources
from governance.marketdata.models import Upload, UploadFile

MOST_FILES = 50
SENDERS = (Role.STAFF, Role.ADMIN)


def receive(
    actor: User | None, files: Sequence["File[Any]"], options: ReadOptions, channel: Upload.Channel, *, at_once: bool
) -> Upload:
    """Keep the files and have them read. With `at_once` nobody looks at a preview. `actor=None` is the inbox folder."""
    if actor:
        require_role(actor, *SENDERS)
    names = [_printable(file.name or "") for file in files]
    _check_limits(files, names)
    # Before the transaction, which would keep every other writer waiting.
    kept = [default_storage.save(f"uploads/{uuid4().hex}", file) for file in files]
    given = sources.those_set(options)
    with transaction.atomic():
        source = ", ".join(names) if len(names) < 5 else f"{', '.join(names[:3])} and {len(names) - 3} more"
        upload = Upload.objects.create(
            source=source, channel=channel, sent_by=actor, sent_at=clock.now(), accepted_by=actor if at_once else None
        )
        for name, content in zip(names, kept, strict=True):
            remembered = sources.remembered(name)
            # The page has one choice of kind for all files, meant for those whose names don't say.
            own = {} if channel == Upload.Channel.PAGE and kind_of(name) else given
            upload.files.create(
                name=name,
                content=content,
                options=remembered | own,
                is_as_remembered=bool(remembered),
                will_be_remembered=bool(own) and not at_once,
            )
        record("upload.received", actor=actor, subject=upload, after={"files": names, "by": channel.label, **given})
        queue(upload, Upload.State.STORING if at_once else Upload.State.READING)
    return upload


@transaction.atomic
def correct(actor: User, upload: Upload, settings: Mapping[int, tuple[ReadOptions, bool]]) -> None:
    """Read again. `settings` gives, by a file's id, its options and whether to remember them once it is accepted."""
    _take_up(actor, upload)
    before, after = {}, {}
    for file in upload.files.filter(pk__in=settings):
        options, file.will_be_remembered = settings[file.pk]
        if (chosen := sources.those_set(options)) != file.options:
            before[file.name], after[file.name] = file.options, chosen
            file.options, file.is_as_remembered = chosen, False
        file.save()
    if after:
        record("upload.corrected", actor=actor, subject=upload, before=before, after=after)
    queue(upload, Upload.State.READING)


@transaction.atomic
def accept(actor: User, upload: Upload, revision: int, *, undo: bool | None = None) -> None:
    """`undo` says whether the values that the preview lists as disputed count."""
    _take_up(actor, upload)
    if upload.state != Upload.State.PREVIEWED:
        raise ValidationError("This upload was refused, and can't be accepted as it is.")
    if revision != upload.revision:
        raise ValidationError("The files have been read again since you opened this page. Look at the new preview.")
    if upload.preview["disputed"] and undo is None:
        raise ValidationError({"undo": "Say which values count."})
    upload.accepted_by, upload.preview["undo"] = actor, bool(undo and upload.preview["disputed"])
    queue(upload, Upload.State.STORING)


@transaction.atomic
def discard(actor: User, upload: Upload) -> None:
    _take_up(actor, upload)
    upload.state = Upload.State.DISCARDED
    upload.save()
    record("upload.discarded", actor=actor, subject=upload)
    shared = UploadFile.objects.exclude(upload=upload).values("content")
    for file in upload.files.exclude(content__in=shared):
        transaction.on_commit(lambda name=file.content.name: default_storage.delete(name))  # type: ignore[misc]


def queue(upload: Upload, state: Upload.State) -> None:
    upload.state, upload.problems, upload.outcome = state, [], ""
    upload.revision += 1
    upload.job_id = enqueue("marketdata.process", upload=upload.pk, revision=upload.revision, channel=upload.channel).pk
    upload.save()


def _take_up(actor: User, upload: Upload) -> None:
    require_role(actor, *SENDERS)
    take_turn()
    upload.refresh_from_db()
    if upload.is_busy or not upload.is_open:
        raise ValidationError(f"This upload is already {upload.get_state_display().lower()}.")


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in name)[-255:]


def _check_limits(files: Sequence["File[Any]"], names: list[str]) -> None:
    if not 0 < len(files) <= MOST_FILES:
        raise ValidationError({"files": f"Send from 1 to {MOST_FILES} files. Put more into a zip."})
    for file, name in zip(files, names, strict=True):
        if file.size > limits.FILE_BYTES:
            raise ValidationError({"files": f"{name} is larger than the limit of {limits.FILE_BYTES:,} bytes."})
        if names.count(name) > 1:
            raise ValidationError({"files": f"Two files are called {name}. Rename one."})
    if sum(file.size for file in files) > limits.UNPACKED_BYTES:
        raise ValidationError({"files": f"Together the files are over the limit of {limits.UNPACKED_BYTES:,} bytes."})
