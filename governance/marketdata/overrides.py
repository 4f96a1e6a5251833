"""Values that staff set at their discretion."""

import math
from datetime import date

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.arrays import DAY
from calculations.market.dataset import SERIES_KINDS, Dataset, Panel
from calculations.market.layers import Layer
from calculations.problems import suggestion
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit.log import record, require_reason, take_turn
from governance.marketdata.actions import add_batch
from governance.marketdata.models import Batch, Instrument, Override
from governance.marketdata.refusals import latest_day
from governance.marketdata.store import current_dataset


def stored_value(kind: str, series: str, day: date) -> float | None:
    value = getattr(current_dataset(), kind).on(np.array([day], DAY), [series]).item()
    return None if math.isnan(value) else float(value)


@transaction.atomic
def override(actor: User, kind: str, series: str, day: date, value: float, reason: str) -> Batch:
    require_role(actor, Role.STAFF)
    require_reason(reason)
    if kind not in SERIES_KINDS:
        raise ValidationError({"kind": "Only prices, exchange rates and interest rates can be overridden."})
    if not math.isfinite(value) or (value <= 0 and kind != "rates"):
        raise ValidationError({"value": "It must be a number." if kind == "rates" else "It must be above zero."})
    if day > latest_day():
        raise ValidationError({"day": "That day has not come yet."})
    take_turn()
    names = getattr(current_dataset(), kind).names
    if series not in names and not (kind == "prices" and Instrument.objects.filter(code=series).exists()):
        raise ValidationError({"series": f"There is no such series of {kind}.{suggestion(series, names)}"})
    if (old := stored_value(kind, series, day)) == value:
        raise ValidationError({"value": "That is the stored value already."})
    panel = Panel(np.array([day], DAY), (series,), np.array([[value]], float))
    dataset = Dataset(**{kind: panel})  # type: ignore[arg-type]
    batch = add_batch(actor, Layer(dataset), f"Override of {series} on {day}", reason, is_override=True)
    made = Override.objects.create(batch=batch, kind=kind, series=series, day=day, old=old, new=float(value))
    before, after = {"value": old}, {"value": made.new}
    record("value.overridden", actor=actor, subject=made, about=batch, before=before, after=after, reason=reason)
    return batch
