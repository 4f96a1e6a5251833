"""Which notices a visitor may see, and what of each. Pages, the feed, the API and mail all ask here."""

from dataclasses import dataclass

from django.contrib.auth.models import AnonymousUser
from django.db.models import Exists, OuterRef, QuerySet

from governance.announcements.markup import Table
from governance.announcements.models import Announcement, Edition
from governance.announcements.secrets import Secrets
from governance.announcements.terms import Announced
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer


def visible_to(viewer: Viewer) -> QuerySet[Announcement]:
    """The published ones, newest first. A notice that is about no index is for everyone."""
    about = Announcement.indices.through.objects.filter(announcement=OuterRef("pk"))
    may_know = Exists(about.filter(index__in=viewer.indices())) | ~Exists(about)
    return Announcement.objects.filter(may_know, latest__isnull=False).select_related("latest")


@dataclass(frozen=True)
class Shown:
    """An edition as one reader gets it. Take no text from `edition` or `announcement`."""

    announcement: Announcement
    edition: Edition
    title: str
    body: str
    link: str
    note: str
    short_reason: str
    indices: list[Index]
    events: list[Announced]
    # Those of the edition before that this one changes or drops.
    superseded: list[Announced]
    tables: list[Table]
    # The codes of indices that the reader knows of, and whose tables need a licence.
    withheld: list[str]

    @property
    def index_codes(self) -> list[str]:
        return [index.code for index in self.indices]

    @property
    def is_short(self) -> bool:
        return any(event.is_short for event in self.events)

    @property
    def status(self) -> str:
        return "withdrawn" if self.edition.is_withdrawal else "revised" if self.edition.number > 1 else "published"

    @property
    def headline(self) -> str:
        """The title where no badge can stand beside it."""
        marks = {
            "Illustration": self.announcement.is_illustration,
            self.status.capitalize(): self.status != "published",
            "Short notice": self.is_short and not self.edition.is_withdrawal,
        }
        return "".join(f"[{mark}] " for mark, applies in marks.items() if applies) + self.title


class Reader:
    def __init__(self, viewer: Viewer) -> None:
        self.viewer = viewer
        self.known = {index.code: index for index in viewer.indices()}
        self._secrets = Secrets(self.known.values())

    @classmethod
    def public(cls) -> "Reader":
        return cls(Viewer(AnonymousUser()))

    def may_read(self, edition: Edition) -> bool:
        return not edition.index_codes or not self.known.keys().isdisjoint(edition.index_codes)

    def shown(self, announcement: Announcement, edition: Edition | None = None) -> Shown:
        edition = edition or announcement.latest
        assert edition is not None
        tables = [Table(**table) for table in edition.tables if table["index_code"] in self.known]
        allowed = [table for table in tables if self.viewer.may(self.known[table.index_code], Scope(table.scope))]
        events, earlier = self._events(edition), None
        if edition.events and edition.number > 1:
            earlier = announcement.editions.get(number=edition.number - 1)
        standing = {announced.event for announced in events}
        return Shown(
            announcement,
            edition,
            title=self.redacted(edition.title),
            body=self.redacted(edition.body),
            link=edition.link if self.redacted(edition.link) == edition.link else "",
            note=self.redacted(edition.note),
            short_reason=self.redacted(edition.short_reason),
            indices=[self.known[code] for code in edition.index_codes if code in self.known],
            events=events,
            superseded=[old for old in self._events(earlier) if old.event not in standing],
            tables=[table._replace(caption=self.redacted(table.caption)) for table in allowed],
            withheld=sorted({table.index_code for table in tables if table not in allowed}),
        )

    def _events(self, edition: Edition | None) -> list[Announced]:
        return [
            event._replace(index_codes=[code for code in event.index_codes if code in self.known])
            for event in map(Announced.restore, edition.events if edition else ())
            if not event.index_codes or not self.known.keys().isdisjoint(event.index_codes)
        ]

    def redacted(self, text: str) -> str:
        """Without the names of indices that the reader may not know of, whoever wrote them into it."""
        return self._secrets.redacted(text)
