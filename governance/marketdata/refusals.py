"""Checks that several actions make."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError

from governance.audit import clock
from governance.marketdata.models import Instrument


def known_instrument(code: str) -> Instrument:
    if not (instrument := Instrument.objects.filter(code=code).first()):
        raise ValidationError({"instrument": f"There is no instrument {code}."})
    return instrument


def latest_day() -> date:
    """The date in the time zone that is furthest ahead. No market has closed on a later one."""
    return (clock.now() + timedelta(hours=14)).date()
