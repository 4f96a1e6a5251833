from typing import Any

from django import template
from django.db.models import Model

from governance.access.permissions import is_insider
from governance.audit.log import trail_of
from governance.audit.models import Entry

register = template.Library()


@register.inclusion_tag("trail/own.html", takes_context=True)
def own_trail(context: template.Context, record: Model) -> dict[str, Any]:
    """A record's latest audit entries, for insiders."""
    entries = Entry.objects.filter(trail=trail_of(record)).reverse()[:10]
    return {"entries": entries if is_insider(context["user"]) else []}
