from collections.abc import Iterator

from governance.access.duties import Duty
from governance.access.models import User
from governance.announcements.checking import may_check
from governance.announcements.models import Draft


def duties_of(person: User) -> Iterator[Duty]:
    for draft in Draft.objects.filter(checked_by=None).select_related("announcement"):
        if may_check(person, draft):
            yield Duty("Notices to check", draft.title, draft.get_absolute_url(), draft.description, draft.due)
