"""What a draft would publish now, and what stands in its way."""

from collections.abc import Iterator
from functools import cached_property

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from calculations.market.events import Event
from calculations.market.market import Market
from governance.announcements.automatic import dividend_list
from governance.announcements.editions import next_number
from governance.announcements.event_rules import FieldFault, faults_of_event
from governance.announcements.events import events_in, events_on, indices_touched, is_short
from governance.announcements.models import Announcement, Draft, Edition
from governance.announcements.terms import Announced, described, key_of, restored
from governance.audit import canonical
from governance.marketdata.store import current_dataset


class Preview:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.notice = draft, draft.announcement
        self.event: Event | None = restored(draft.event) if draft.event else None
        self.replaces: Event | None = restored(draft.replaces) if draft.replaces else None

    @cached_property
    def market(self) -> Market:
        return Market(current_dataset())

    @property
    def changes_data(self) -> bool:
        return self.event != self.replaces

    @cached_property
    def is_short(self) -> bool:
        """Whether it brings new terms at short notice."""
        return self.event is not None and self.changes_data and is_short(self.market, self.event)

    @property
    def lacks_reason(self) -> bool:
        return self.is_short and not self.draft.short_reason

    @cached_property
    def edition(self) -> Edition:
        edition = self._of_event() if self.event or self.replaces else Edition(**self.draft.wording())
        edition.number = next_number(self.notice)
        return edition

    @property
    def fingerprint(self) -> str:
        """A check names this, so it holds for exactly what its page showed."""
        shown = [self.edition.number, self.edition.wording(), self.edition.events]
        return canonical.digest([*shown, self.draft.event, self.draft.replaces, self.draft.publish_at])

    def require_sound(self) -> None:
        faults: dict[str, list[str]] = {}
        for field, cause in self._faults():
            faults.setdefault(field, []).append(cause)
        if faults:
            raise ValidationError(faults.get(NON_FIELD_ERRORS, faults))

    def _faults(self) -> Iterator[FieldFault]:
        draft, event, replaces = self.draft, self.event, self.replaces
        if self.notice.latest and not draft.note:
            yield "note", f"Say why it is {'withdrawn' if draft.is_withdrawal else 'revised'}. Readers will see that."
        if not (event or replaces):
            if not draft.title:
                yield "title", "A notice needs a title."
            if self.notice.kind == Announcement.Kind.CORPORATE_ACTION and not self.notice.latest:
                yield "kind", "A corporate action is announced by entering its terms."
            return
        if draft.publish_at:
            yield "publish_at", "A corporate action counts from its check, so its notice goes out then too."
        if replaces and replaces not in events_on(self.market.dataset, [replaces.ex_date]):
            yield NON_FIELD_ERRORS, "New market data has changed this event since. Discard the draft, and start again."
        elif event and replaces and event.instrument != replaces.instrument:
            yield "instrument", "For another instrument, withdraw this notice and enter a new one."
        elif event and replaces and self.notice.is_dividend_list and key_of(event) != key_of(replaces):
            yield "ex_date", "To move a dividend out of this day’s list, cancel it and enter it anew."
        elif event and self.changes_data:
            yield from faults_of_event(self.market, event, replaces)

    @cached_property
    def index_codes(self) -> list[str]:
        """Those that its event touches now, or did when it was announced."""
        event = self.event or self.replaces
        touched = indices_touched([event])[event] if event else []
        return sorted({*(index.code for index in touched), *(self._old.index_codes if self._old else ())})

    @cached_property
    def _old(self) -> Announced | None:
        key = key_of(self.replaces) if self.replaces else None
        return next((old for old in events_in(self.notice.latest) if key_of(old.event) == key), None)

    def _of_event(self) -> Edition:
        last, draft = self.notice.latest, self.draft
        events = [old for old in events_in(last) if old != self._old]
        if self.event:
            short = self.is_short if self.changes_data or not self._old else self._old.is_short
            events.append(described(self.event, self.index_codes, short))
        if last and not events:
            return Edition(**last.wording() | {"note": draft.note, "is_withdrawal": True}, events=last.events)
        if self.notice.is_dividend_list:
            edition = dividend_list(last, events[0].event.ex_date, events, draft.note)
        else:
            edition = Edition(title=events[0].title, index_codes=events[0].index_codes, events=[events[0].stored()])
        edition.body, edition.note = draft.body, draft.note
        edition.short_reason = draft.short_reason if any(event.is_short for event in events) else ""
        return edition
