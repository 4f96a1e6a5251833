from typing import Any

from django import template
from django.db.models import Model

from governance.access.permissions import is_insider
from governance.audit.log import trail_of
from governance.audit.models import Entry
from indexsite.trail.filtering import of_record
from indexsite.trail.wording import lines

register = template.Library()


@register.inclusion_tag("trail/own.html", takes_context=True)
def own_trail(context: template.Context, record: Model) -> dict[str, Any]:
    """A record's latest audit entries, for insiders."""
    if not is_insider(context["user"]):
        return {}
    key = trail_of(record)
    entries = Entry.objects.filter(of_record(key))
    return {"lines": lines(entries.reverse()[:10], context["user"].roles), "count": entries.count(), "record": key}
