"""Corporate actions that were entered by hand, and hold the indices that they touch until they are checked."""

from datetime import date

from governance.announcements.models import Announcement, Draft
from governance.announcements.terms import restored


def unchecked_events(first: date, until: date) -> list[tuple[date, str, Announcement]]:
    """By ex-date. A change or a cancellation that waits holds the old ex-date too, and new wording holds nothing."""
    drafts = Draft.objects.filter(announcement__kind=Announcement.Kind.CORPORATE_ACTION).select_related("announcement")
    waiting = {
        (event.ex_date, event.instrument, draft.announcement)
        for draft in drafts
        if draft.event != draft.replaces
        for event in map(restored, filter(None, (draft.event, draft.replaces)))
        if first <= event.ex_date <= until
    }
    return sorted(waiting, key=lambda held: (*held[:2], held[2].pk))
