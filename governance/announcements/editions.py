"""Publishing a text, for actions that have made their checks and hold the turn."""

from governance.access.models import User
from governance.announcements.markup import one_line, printable, unescaped
from governance.announcements.models import Announcement, Edition
from governance.announcements.terms import Announced
from governance.announcements.visibility import Reader
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record
from governance.catalogue.models import Index


def publish(notice: Announcement, edition: Edition, actor: User | None = None) -> None:
    edition.announcement, edition.number = notice, next_number(notice)
    edition.title, edition.body = one_line(edition.title), printable(edition.body)
    edition.published_at = clock.now()
    edition.save()
    notice.latest, notice.title, notice.published_at = edition, edition.title, edition.published_at
    notice.ex_date = Announced.restore(edition.events[0]).event.ex_date if edition.events else None
    notice.search_text = _search_text(notice)
    notice.save()
    notice.indices.set(Index.objects.filter(code__in=edition.index_codes))
    verb = "withdrawn" if edition.is_withdrawal else "revised" if edition.number > 1 else "published"
    after: dict[str, object] = {"indices": edition.index_codes}
    after |= {"one-person mode": True} if edition.is_self_checked else {}
    record(f"notice.{verb}", actor=actor, subject=edition, about=notice, after=after, reason=edition.note)
    enqueue("announcements.mail_subscribers", edition=edition.pk)
    if notice.is_review:
        for family in set(notice.indices.values_list("family", flat=True)):
            enqueue("publication.close", family=family)
        enqueue("announcements.announce_events")


def next_number(notice: Announcement) -> int:
    return notice.latest.number + 1 if notice.latest else 1


def _search_text(notice: Announcement) -> str:
    """Only what anyone could be shown, since a hit would give the rest away."""
    shown = Reader.public().shown(notice)
    events = (f"{announced.event.instrument} {announced.name}" for announced in shown.events)
    return " ".join([shown.title, unescaped(shown.body), shown.note, *events]).casefold()
