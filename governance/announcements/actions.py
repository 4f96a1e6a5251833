"""How the system announces what it has done. What staff do is in `drafting` and `checking`."""

import re
from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.announcements.editions import publish
from governance.announcements.markup import Table
from governance.announcements.models import Announcement, Edition
from governance.audit.log import take_turn
from governance.catalogue.models import Index


@transaction.atomic
def announce(
    kind: str,
    title: str,
    body: str,
    indices: Iterable[Index],
    *,
    tables: Iterable[Table] = (),
    link: str = "",
    is_illustration: bool = False,
) -> Announcement:
    """Publishes at once. `body` is Markdown, so put people's text through `markup.escaped`."""
    require_path(link)
    take_turn()
    notice = Announcement.objects.create(kind=Announcement.Kind(kind), is_illustration=is_illustration)
    codes, stored = sorted({index.code for index in indices}), [table.stored() for table in tables]
    publish(notice, Edition(title=title, body=body, link=link, index_codes=codes, tables=stored))
    return notice


def require_path(link: str) -> None:
    if link and not re.fullmatch(r"/(?!/)[!-\[\]-~]*", link):
        raise ValidationError({"link": "Give a path on this site, such as /announcements/."})
