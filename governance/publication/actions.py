"""What staff do about a held level."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, require_reason, take_turn
from governance.publication.models import Release, Standing


@transaction.atomic
def release(actor: User, day: date, cause: str, reason: str) -> Release:
    """Publish as it is, in all the indices that this cause holds."""
    require_role(actor, Role.STAFF)
    require_reason(reason, "Say why the level is right as it is.")
    take_turn()
    held = {
        standing.index: obstacle["message"]
        for standing in Standing.objects.filter(state=Standing.State.HELD).select_related("index")
        for obstacle in standing.obstacles
        if (obstacle["day"], obstacle["state"], obstacle["cause"]) == (day.isoformat(), "held", cause) and cause
    }
    if not held or Release.objects.filter(day=day, cause=cause).exists():
        raise ValidationError("That holds no level any more. The data may have changed, or someone else was first.")
    message = next(iter(held.values()))
    released = Release.objects.create(day=day, cause=cause, message=message, reason=reason, by=actor, at=clock.now())
    after = {"check": message, "indices": sorted(index.code for index in held)}
    record("level.released", actor=actor, subject=released, after=after, reason=reason)
    for family in {index.family_id for index in held}:
        enqueue("publication.close", family=family)
    return released
