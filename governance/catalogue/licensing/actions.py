"""Granting, changing and ending licences."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import Organisation, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.log import record, take_turn
from governance.catalogue.models import Family, Licence, Scope


@transaction.atomic
def grant_licence(
    actor: User,
    organisation: Organisation,
    family: Family,
    scopes: Collection[Scope],
    starts_on: date,
    ends_on: date | None = None,
) -> Licence:
    require_role(actor, Role.ADMIN)
    terms = _checked_terms(scopes, starts_on, ends_on)
    licence = Licence.objects.create(organisation=organisation, family=family, **terms)
    record("licence.granted", actor=actor, subject=licence, about=organisation, after=terms)
    return licence


@transaction.atomic
def change_licence(
    actor: User, licence: Licence, scopes: Collection[Scope], starts_on: date, ends_on: date | None, reason: str = ""
) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    licence.refresh_from_db()
    terms = _checked_terms(scopes, starts_on, ends_on)
    if after := {name: value for name, value in terms.items() if value != getattr(licence, name)}:
        before = {name: getattr(licence, name) for name in after}
        Licence.objects.filter(pk=licence.pk).update(**after)
        licence.refresh_from_db()
        about = licence.organisation
        record("licence.changed", actor=actor, subject=licence, about=about, before=before, after=after, reason=reason)


@transaction.atomic
def end_licence(actor: User, licence: Licence, reason: str = "") -> None:
    """At once: its last day becomes yesterday, even if it was to start later."""
    take_turn()
    require_role(actor, Role.ADMIN)
    licence.refresh_from_db()
    if licence.has_ended:
        raise ValidationError("This licence has ended already.")
    before = {"ends_on": licence.ends_on}
    licence.ends_on = clock.today() - timedelta(days=1)
    licence.save(update_fields=["ends_on"])
    about, after = licence.organisation, {"ends_on": licence.ends_on}
    record("licence.ended", actor=actor, subject=licence, about=about, before=before, after=after, reason=reason)


def _checked_terms(scopes: Collection[Scope], starts_on: date, ends_on: date | None) -> dict[str, Any]:
    if not scopes:
        raise ValidationError({"scopes": "A licence needs at least one scope."})
    if ends_on and ends_on < starts_on:
        raise ValidationError({"ends_on": "A licence can't end before it starts."})
    return {"scopes": sorted(set(scopes)), "starts_on": starts_on, "ends_on": ends_on}
