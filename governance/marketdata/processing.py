"""The worker's part of an upload: read it, then show a preview or store it."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.text import capfirst

from calculations.market.dataset import Dataset
from calculations.market.reading import Reading, ReadOptions, read_files
from calculations.problems import InputError, Problem
from governance.access import mail
from governance.access.models import Role
from governance.audit.background import report_progress
from governance.audit.log import record, take_turn
from governance.audit.models import Job
from governance.marketdata import sources
from governance.marketdata.actions import check_kinds, take_in, tell_of_dispute
from governance.marketdata.models import Upload
from governance.marketdata.names import KnownNames
from governance.marketdata.previews import consequences, preview_of
from governance.marketdata.sparing import Clashes
from governance.marketdata.uploads import queue


def process(upload: Upload) -> None:
    try:
        names = KnownNames()
        reading = _read(upload, names)
        check_kinds(upload.accepted_by or upload.sent_by, reading.dataset)
        report_progress("Comparing with the stored data", 0.8)
        preview = preview_of(reading, names)
        if _is_unattended(upload):
            _check_unattended(upload, reading.dataset, preview["doubts"])
        _finish(upload, reading, preview)
    except InputError as error:
        refuse(upload, error.problems)
    except ValidationError as error:
        refuse(upload, map(Problem, error.messages))
    except PermissionDenied as error:
        refuse(upload, [Problem(str(error))])


@transaction.atomic
def refuse(upload: Upload, problems: Iterable[Problem]) -> None:
    if _is_still_ours(upload):
        problems = list(problems)
        upload.state, upload.preview, upload.accepted_by = Upload.State.REFUSED, {}, None
        upload.problems = [asdict(problem) | {"line": problem.line and int(problem.line)} for problem in problems]
        upload.save()
        record("upload.refused", actor=None, subject=upload, reason=str(problems[0]))


def refuse_abandoned() -> None:
    """An upload whose job has failed would otherwise be busy for ever."""
    for upload in Upload.objects.filter(state__in=Upload.BUSY):
        job = upload.job()
        if job is None or job.state == Job.State.FAILED:
            refuse(upload, [Problem(f"The worker failed to read this. {job.error if job else ''}".strip())])


def _is_unattended(upload: Upload) -> bool:
    return upload.state == Upload.State.STORING and not upload.preview


def _check_unattended(upload: Upload, dataset: Dataset, doubts: list[str]) -> None:
    """What counts only once a person has seen it."""
    faults = list(doubts)
    if upload.sent_by is None and not dataset.closures.empty:
        faults.append("it has closures, and only an admin changes calendars")
    if faults:
        advice = "If that is right, choose Read again on this upload's page, and accept it there."
        raise ValidationError([f"{capfirst(fault)}. {advice}" for fault in faults])


def _read(upload: Upload, names: KnownNames) -> Reading:
    files = {file.name: file for file in upload.files.all()}

    def options_for(name: str) -> ReadOptions:
        report_progress(f"Reading {name}", 0.8 * list(files).index(name) / len(files))
        return ReadOptions(**files[name].options)

    contents = []
    for name, file in files.items():
        with file.content.open() as content:
            contents.append((name, content.read()))
    return read_files(contents, options_for, names)


@transaction.atomic
def _finish(upload: Upload, reading: Reading, preview: dict[str, Any]) -> None:
    if not _is_still_ours(upload):
        return
    is_unattended = _is_unattended(upload)
    shown, upload.preview = upload.preview, preview
    if upload.state == Upload.State.READING:
        upload.state = Upload.State.PREVIEWED
    elif shown and consequences(shown) != consequences(preview):
        upload.state, upload.accepted_by = Upload.State.PREVIEWED, None
        upload.outcome = "Nothing was stored, because the site's data has changed since the preview. Look at it again."
    else:
        intake = take_in(upload.accepted_by, reading.dataset, upload.source, undo=shown.get("undo", False))
        upload.state, upload.batch, upload.outcome = Upload.State.ACCEPTED, intake.batch, str(intake)
        if is_unattended and intake.disputed:
            upload.outcome += f" {_put_to_staff(upload, intake.disputed)}"
        if is_unattended and preview["moved_events"]:
            _tell_of_moved_events(upload)
        for file in upload.files.filter(will_be_remembered=True):
            sources.remember(upload.accepted_by, file.name, file.options)
        record("upload.accepted", actor=upload.accepted_by, subject=upload, after={"outcome": upload.outcome})
    upload.save()


def _put_to_staff(upload: Upload, disputed: Clashes) -> str:
    """The same files wait as an upload of their own, so that the feed's other values count at once.

    A feed that repeats the same old values every day is asked about once.
    """
    if Upload.objects.exclude(channel=Upload.Channel.PAGE).filter(preview__disputed__key=disputed.key).exists():
        return "Staff have been asked about it before."
    again = Upload.objects.create(
        source=upload.source, channel=upload.channel, sent_by=upload.sent_by, sent_at=upload.sent_at
    )
    for file in upload.files.all():
        again.files.create(name=file.name, content=file.content.name, options=file.options)
    record("upload.disputed", actor=None, subject=again, after={"from upload": upload.pk, "values": disputed.count})
    queue(again, Upload.State.READING)
    tell_of_dispute(upload.source, disputed, f"Say which values count: {mail.absolute_url(again.get_absolute_url())}")
    return f"Staff are asked about it, as upload {again.pk}."


def _tell_of_moved_events(upload: Upload) -> None:
    lines = [f"{capfirst(doubt)}." for doubt in upload.preview["moved_events"]]
    body = "\n\n".join([*lines, mail.absolute_url(upload.get_absolute_url())])
    mail.send(mail.addresses_of(Role.STAFF), "An event may count twice", body)


def _is_still_ours(upload: Upload) -> bool:
    """A job can run twice."""
    take_turn()
    return Upload.objects.filter(pk=upload.pk, revision=upload.revision, state__in=Upload.BUSY).exists()
