"""How each source's files are read. A source is a file's name, whatever date it has in it."""

import re
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from django.db import transaction

from calculations.market.reading import ReadOptions
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit.log import record, take_turn
from governance.marketdata.models import Source

# Only whole dates. Any other number may be all that tells two securities' files apart.
_DATE = re.compile(r"(?<!\d)(?:19|20)\d\d([-_.]?)(?:0[1-9]|1[0-2])\1(?:0[1-9]|[12]\d|3[01])(?!\d)")


def pattern_of(file: str) -> str:
    return _DATE.sub("*", PurePath(file).name)


def remembered(file: str) -> dict[str, Any]:
    source = Source.objects.filter(pattern=pattern_of(file)).first()
    return dict(source.options) if source else {}


def those_set(options: ReadOptions) -> dict[str, Any]:
    given = asdict(options) | {"headings": [list(pair) for pair in options.headings]}
    return {name: value for name, value in given.items() if value}


def remember(actor: User | None, file: str, options: dict[str, Any]) -> None:
    """For actions that have made their own checks."""
    if options != (before := remembered(file)):
        source, _ = Source.objects.update_or_create(pattern=pattern_of(file), defaults={"options": options})
        record("source.remembered", actor=actor, subject=source, before=before, after=options)


@transaction.atomic
def forget(actor: User, source: Source) -> None:
    take_turn()
    require_role(actor, Role.STAFF, Role.ADMIN)
    record("source.forgotten", actor=actor, subject=source, before=source.options)
    source.delete()
