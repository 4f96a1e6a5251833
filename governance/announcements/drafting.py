"""Staff write a notice, its revision or its withdrawal: start a draft, fill it in, and save it for its check."""

from collections.abc import Iterable
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.market.events import Event
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.announcements.actions import require_path
from governance.announcements.events import events_in
from governance.announcements.markup import one_line, printable
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.announcements.reminders import ask_for_check
from governance.announcements.terms import stored
from governance.audit import canonical, clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.catalogue.models import Index


def new_draft(kind: str, *, is_illustration: bool = False) -> Draft:
    return Draft(announcement=Announcement(kind=Announcement.Kind(kind), is_illustration=is_illustration))


def next_draft(notice: Announcement, instrument: str = "") -> Draft:
    """The draft that it has, or one that starts from what is published. `instrument` picks from a day's dividends."""
    if draft := Draft.objects.filter(announcement=notice).first():
        if draft.is_by_system:
            raise ValidationError("This is a review’s result as it was calculated. To change it, correct the data.")
        if instrument and draft.replaces and draft.replaces["instrument"] != instrument:
            raise ValidationError("Another change to this notice waits for its check. Settle that one first.")
        return draft
    if not notice.latest or notice.latest.is_withdrawal:
        raise ValidationError("That notice is withdrawn or discarded. Write a new one.")
    events = [old.event for old in events_in(notice.latest)]
    if notice.is_dividend_list and not (events := [event for event in events if event.instrument == instrument]):
        raise ValidationError("Name the instrument whose dividend is to change.")
    terms = stored(events[0]) if events else None
    return Draft(announcement=notice, **notice.latest.wording() | {"note": ""}, event=terms, replaces=terms)


def write_text(
    draft: Draft,
    *,
    title: str,
    body: str,
    indices: Iterable[Index],
    link: str = "",
    publish_at: datetime | None = None,
    note: str = "",
) -> None:
    draft.title, draft.link, draft.publish_at = one_line(title), link, publish_at
    # A table's index stays, or its licensees could lose sight of it.
    draft.index_codes = sorted({*(index.code for index in indices), *(table["index_code"] for table in draft.tables)})
    _write(draft, body, note)


def write_event(draft: Draft, event: Event, *, body: str = "", short_reason: str = "", note: str = "") -> None:
    draft.event, draft.short_reason = stored(event), one_line(short_reason)
    _write(draft, body, note)


def write_withdrawal(draft: Draft, *, note: str) -> None:
    if not (published := draft.announcement.latest):
        raise ValidationError("It was never published, so discard its draft instead.")
    if draft.announcement.is_review:
        raise ValidationError("A review’s result can be revised, but not withdrawn: the rebalance takes place.")
    for name, value in published.wording().items():
        setattr(draft, name, value)
    draft.is_withdrawal, draft.note, draft.event, draft.publish_at = True, one_line(note), None, None


def _write(draft: Draft, body: str, note: str) -> None:
    draft.body, draft.is_withdrawal = printable(body).strip(), False
    draft.note = one_line(note) if draft.announcement.latest else ""


def stamp_of(notice: Announcement) -> str:
    """Changes with each edition and each edit, so that nobody overwrites what they have not seen."""
    if not notice.pk:
        return ""
    latest = Announcement.objects.values_list("latest", flat=True).get(pk=notice.pk)
    draft = Draft.objects.filter(announcement=notice).first()
    return canonical.digest([latest, draft and draft.content()])


def previewed(draft: Draft) -> Preview:
    """Refuses what couldn't be saved, but for the reason of a short notice."""
    require_path(draft.link)
    if draft.publish_at and draft.publish_at <= clock.now():
        raise ValidationError({"publish_at": "That time has passed. Leave it empty to publish at the check."})
    preview = Preview(draft)
    preview.require_sound()
    return preview


def save_draft(actor: User, draft: Draft, stamp: str = "") -> Draft:
    """`stamp` is that of the notice when the writing began. Any change voids an earlier check."""
    require_role(actor, Role.STAFF)
    # Outside the transaction, as it may load the data. The check looks at all of it again.
    preview, notice = previewed(draft), draft.announcement
    if preview.lacks_reason:
        raise ValidationError({"short_reason": "The ex-date is too near for full notice. Say why the notice is short."})
    draft.title = preview.edition.title
    with transaction.atomic():
        take_turn()
        if stamp != stamp_of(notice):
            raise ValidationError("Someone has changed this notice since you opened it. Open it again to see how.")
        earlier = Draft.objects.filter(pk=notice.pk).first()
        if earlier and earlier.content() == draft.content():
            return earlier
        if not notice.latest:
            notice.title = draft.title
            notice.save()
        draft.announcement, draft.saved_at, draft.checked_by = notice, clock.now(), None
        draft.save()
        draft.authors.add(actor)
        before, after = _differences(earlier, draft)
        action = "notice.edited" if earlier else "notice.drafted"
        record(action, actor=actor, subject=notice, before=before, after=after, reason=draft.note)
        ask_for_check(draft)
        _wake_held_indices(earlier)
    return draft


@transaction.atomic
def discard(actor: User, notice: Announcement) -> None:
    require_role(actor, Role.STAFF)
    take_turn()
    if not (draft := Draft.objects.filter(announcement=notice).first()):
        raise ValidationError("That draft has been published or discarded meanwhile.")
    if draft.is_by_system:
        raise ValidationError("A review’s result can’t be discarded: its rebalance waits for it.")
    record("notice.discarded", actor=actor, subject=notice, before=_differences(None, draft)[1])
    _wake_held_indices(draft)
    draft.delete()


def _differences(earlier: Draft | None, draft: Draft) -> tuple[dict[str, object], dict[str, object]]:
    old, new = (earlier or Draft()).content(), draft.content()
    changed = [name for name in new if old[name] != new[name] and name not in ("tables", "note")]
    return {name: old[name] for name in changed if earlier}, {name: new[name] for name in changed}


def _wake_held_indices(outdated: Draft | None) -> None:
    if outdated and outdated.event != outdated.replaces:
        enqueue("publication.wake_all")
