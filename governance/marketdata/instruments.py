"""Describing instruments without a file, and giving them aliases."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst

from calculations.market.dataset import Dataset, records_of
from calculations.market.layers import Layer
from calculations.market.reading import codes
from calculations.market.reading.grid import tidy
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit.log import record, require_reason, take_turn
from governance.marketdata.actions import add_batch
from governance.marketdata.models import Alias, Batch, Instrument
from governance.marketdata.names import KnownNames
from governance.marketdata.refusals import known_instrument

# The same checks as in a file.
PARTICULARS: dict[str, Callable[[str], str]] = {
    "name": codes.prose,
    "currency": codes.currency,
    "exchange": codes.optional(codes.exchange),
    "country": codes.optional(codes.country),
    "isin": codes.optional(codes.isin),
}


def parsed(field: str, parse: Callable[[str], str], text: str) -> str:
    try:
        return parse(tidy(text))
    except ValueError as error:
        raise ValidationError({field: f"{capfirst(str(error))}."}) from error


@transaction.atomic
def describe(actor: User, descriptions: Sequence[Mapping[str, Any]], reason: str = "") -> Batch:
    """Each description is a row of an instruments file. Changing a known instrument needs a reason."""
    require_role(actor, Role.STAFF, Role.ADMIN)
    take_turn()
    names = KnownNames()
    rows: list[dict[str, Any]] = []
    for given in descriptions:
        code = parsed("instrument", codes.identifier, given["instrument"])
        if (meant := parsed("instrument", lambda text: names("instrument", text), code)) != code:
            raise ValidationError({"instrument": f"{code} already stands for {meant}."})
        particulars = {field: parsed(field, parse, given.get(field, "")) for field, parse in PARTICULARS.items()}
        rows.append({"instrument": code, "from": given.get("from"), **particulars})
    ids = [row["instrument"] for row in rows]
    if len({code.casefold() for code in ids}) < len(ids):
        raise ValidationError("An instrument is described twice.")
    before = {row.pop("code"): row for row in Instrument.objects.filter(code__in=ids).values("code", *PARTICULARS)}
    if before:
        require_reason(reason)
    source = f"Description of {ids[0] if len(ids) == 1 else f'{len(ids)} instruments'}"
    batch = add_batch(actor, Layer(Dataset(instruments=records_of("instruments", rows, source))), source, reason)
    for code, row in zip(ids, rows, strict=True):
        after = {field: value for field, value in row.items() if field != "instrument" and value is not None}
        subject = known_instrument(code)
        record(
            "instrument.described", actor=actor, subject=subject, before=before.get(code), after=after, reason=reason
        )
    return batch


@transaction.atomic
def add_alias(actor: User, instrument: str, alias: str) -> Alias:
    require_role(actor, Role.STAFF, Role.ADMIN)
    name = parsed("alias", codes.identifier, alias)
    if re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", name):
        parsed("alias", codes.isin, name)
    take_turn()
    owner = known_instrument(instrument)
    if Instrument.objects.filter(code=name).exists():
        raise ValidationError({"alias": f"{name} is the id of an instrument."})
    if taken := Alias.objects.filter(name=name).first():
        raise ValidationError({"alias": f"{name} already stands for {taken.instrument_id}."})
    if owner.isin != name and (other := Instrument.objects.filter(isin=name).first()):
        raise ValidationError({"alias": f"{name} is the ISIN of {other}."})
    made = Alias.objects.create(name=name, instrument=owner)
    record("alias.added", actor=actor, subject=made, about=owner, after={"instrument": owner.code})
    return made


@transaction.atomic
def remove_alias(actor: User, alias: str) -> None:
    require_role(actor, Role.STAFF, Role.ADMIN)
    take_turn()
    if not (found := Alias.objects.filter(name=alias).first()):
        raise ValidationError(f"There is no alias {alias}.")
    owner = found.instrument
    record("alias.removed", actor=actor, subject=found, about=owner, before={"instrument": owner.code})
    found.delete()
