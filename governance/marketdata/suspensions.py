"""Instruments that don't trade for a time, so that their missing closes hold no level."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, require_reason, take_turn
from governance.marketdata.models import Lifting, Suspension
from governance.marketdata.refusals import known_instrument


def is_suspended(instrument: str, day: date) -> bool:
    return Suspension.objects.filter(instrument=instrument, since__lte=day).exclude(lifting__day__lte=day).exists()


def open_suspension(instrument: str) -> Suspension | None:
    return Suspension.objects.filter(instrument=instrument, lifting=None).first()


@transaction.atomic
def suspend(actor: User, instrument: str, since: date, reason: str) -> Suspension:
    require_role(actor, Role.STAFF)
    require_reason(reason)
    take_turn()
    about = known_instrument(instrument)
    if earlier := open_suspension(instrument):
        raise ValidationError(f"{instrument} is already marked as suspended, from {earlier.since}.")
    suspension = Suspension.objects.create(
        instrument=instrument, since=since, reason=reason, marked_by=actor, marked_at=clock.now()
    )
    record("instrument.suspended", actor=actor, subject=suspension, about=about, after={"from": since}, reason=reason)
    enqueue("publication.wake_all")
    return suspension


@transaction.atomic
def lift(actor: User, instrument: str, day: date, reason: str) -> Lifting:
    """`day` is the first on which it trades again. The suspension's own first day undoes it."""
    require_role(actor, Role.STAFF)
    require_reason(reason)
    take_turn()
    about = known_instrument(instrument)
    if not (suspension := open_suspension(instrument)):
        raise ValidationError(f"{instrument} is not marked as suspended.")
    if day < suspension.since:
        raise ValidationError({"day": f"The suspension only began on {suspension.since}."})
    lifting = Lifting.objects.create(
        suspension=suspension, day=day, reason=reason, lifted_by=actor, lifted_at=clock.now()
    )
    record("instrument.resumed", actor=actor, subject=lifting, about=about, after={"from": day}, reason=reason)
    enqueue("publication.wake_all")
    return lifting
