"""Days on which an exchange is shut although its calendar has it open."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.market.dataset import Dataset, records_of
from calculations.market.layers import Layer, has_key_in
from calculations.problems import suggestion
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit.log import require_reason, take_turn
from governance.marketdata.actions import add_batch
from governance.marketdata.models import Batch
from governance.marketdata.store import current_dataset


def add_closure(actor: User, exchange: str, day: date, reason: str) -> Batch:
    import exchange_calendars  # slow to import

    require_role(actor, Role.ADMIN)
    require_reason(reason)
    if exchange not in (known := exchange_calendars.get_calendar_names()):
        raise ValidationError({"exchange": f"There is no calendar for {exchange}.{suggestion(exchange, known)}"})
    source = f"Closure of {exchange} on {day}"
    with transaction.atomic():
        take_turn()
        if _is_stored(closure := _closure(exchange, day, source)):
            raise ValidationError({"day": f"{exchange} is already marked as closed on that day."})
        return add_batch(actor, Layer(closure), source, reason)


@transaction.atomic
def withdraw_closure(actor: User, exchange: str, day: date, reason: str) -> Batch:
    require_role(actor, Role.ADMIN)
    require_reason(reason)
    take_turn()
    source = f"Withdrawal of the closure of {exchange} on {day}"
    if not _is_stored(closure := _closure(exchange, day, source)):
        raise ValidationError({"day": f"No closure of {exchange} was added for that day."})
    return add_batch(actor, Layer(Dataset(), closure), source, reason)


def _closure(exchange: str, day: date, source: str) -> Dataset:
    return Dataset(closures=records_of("closures", [{"exchange": exchange, "date": day}], source))


def _is_stored(closure: Dataset) -> bool:
    return bool(has_key_in("closures", closure.closures, current_dataset().closures).all())
