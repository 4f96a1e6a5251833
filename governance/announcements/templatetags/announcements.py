from collections.abc import Iterable, Sequence

from django import template
from django.contrib.auth.models import AnonymousUser

from governance.announcements.markup import Table
from governance.announcements.models import Announcement
from governance.announcements.visibility import Reader, Shown
from governance.catalogue.visibility import Viewer

register = template.Library()


@register.simple_tag(takes_context=True)
def as_shown(context: template.Context, announcements: Iterable[Announcement]) -> list[Shown]:
    reader = Reader(Viewer(context.get("user") or AnonymousUser()))
    return [reader.shown(announcement) for announcement in announcements]


@register.filter
def aligned(cells: Sequence[str], table: Table) -> list[tuple[str, bool]]:
    """Each cell, and whether its column holds figures. The first column names the row."""
    firsts = table.rows[0] if table.rows else ()
    figures = {place for place, cell in enumerate(firsts) if place and cell and not cell.strip("0123456789.,%+-−– ")}
    return [(cell, place in figures) for place, cell in enumerate(cells)]
