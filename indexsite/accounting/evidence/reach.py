"""Which indices, and which days, one person's pack may cover."""

from datetime import date, timedelta

from django.db.models import Max

from governance.announcements.reviews import is_announced
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from indexsite.tracking.preparing import coming_reviews


def with_all_below(index: Index) -> list[Index]:
    found = [index]
    for above in found:
        found += [below for below in above.built_on.all() if below not in found]
    return found


def may_have_data(viewer: Viewer, index: Index) -> bool:
    """The data gives the levels of the indices below as well, so each of them needs its own licence."""
    needed = with_all_below(index)
    return all(viewer.may(other, scope) for other in needed for scope in (Scope.LEVELS, Scope.PRICES))


def last_open_day(viewer: Viewer, index: Index) -> date:
    """A review follows from the data of its day, so a client's data ends before one that is not announced yet."""
    secret = [
        review.day - timedelta(days=1)
        for other in ([] if viewer.is_insider else with_all_below(index))
        for review in coming_reviews(other, other.runs.aggregate(last=Max("until"))["last"] or date.min)
        if not is_announced(other, review.day)
    ]
    return min(secret, default=date.max)
