"""Asking for access, and the admin's answer."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access import mail
from governance.access.actions import add_organisation, set_organisation, set_roles
from governance.access.invitations import invite
from governance.access.models import Organisation, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.log import record, take_turn
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import AccessRequest, Family, Index, Scope
from governance.catalogue.visibility import Viewer


@transaction.atomic
def request_access(
    viewer: Viewer, *, name: str, email: str, firm: str, index: Index | None = None, message: str = ""
) -> AccessRequest:
    """Nothing is mailed to the address yet, since anyone can type one."""
    if index and not viewer.indices().filter(pk=index.pk).exists():
        raise ValidationError({"index": "There is no such index."})
    person = viewer.visitor if isinstance(viewer.visitor, User) else None
    asked = AccessRequest(
        name=person.name if person else name,
        email=person.email if person else email.lower(),
        firm=firm,
        person=person,
        index=index,
        message=message,
        asked_at=clock.now(),
    )
    asked.full_clean()
    asked.save()
    record("access_request.received", actor=None, subject=asked, after={"index": index and index.code})
    body = f"Read and answer it here:\n{mail.absolute_url(asked.get_absolute_url())}\n"
    mail.send(mail.addresses_of(Role.ADMIN), f"{firm} asks for access", body)
    return asked


@transaction.atomic
def grant_request(
    actor: User,
    asked: AccessRequest,
    *,
    organisation: Organisation | None,
    family: Family,
    scopes: Collection[Scope],
    starts_on: date,
    ends_on: date | None = None,
) -> str | None:
    """Licenses the organisation (a new one, if none is given) and makes the asker its client.

    Gives the path of their invitation, if they have no account yet.
    """
    _close(actor, asked, AccessRequest.State.GRANTED)
    person = User.objects.filter(email=asked.email).first()
    if person and not person.is_active:
        raise ValidationError(f"The account of {person} was removed. Restore it first, or decline.")
    if person and person.organisation and person.organisation != organisation:
        raise ValidationError({"organisation": f"{person} belongs to {person.organisation}. Choose that one."})
    if organisation is None:
        if Organisation.objects.filter(name__iexact=asked.firm).exists():
            raise ValidationError({"organisation": f"There is an organisation {asked.firm} already. Choose it."})
        organisation = add_organisation(actor, name=asked.firm)
    terms = organisation.licences.filter(family=family, starts_on__lte=starts_on, ends_on=ends_on)
    # A second person from a licensed firm needs an account, and no second licence.
    if not scopes or not any(set(scopes) <= set(licence.scopes) for licence in terms):
        grant_licence(actor, organisation, family, scopes, starts_on, ends_on)
    after = {"organisation": organisation.name, "family": family.name}
    record("access_request.granted", actor=actor, subject=asked, after=after)
    if person is None:
        return invite(actor, email=asked.email, name=asked.name, roles=[Role.CLIENT], organisation=organisation)
    set_organisation(actor, person, organisation)
    set_roles(actor, person, [*person.roles, Role.CLIENT])
    body = f"{organisation} has a licence for {family} from {starts_on}.\n\n{mail.absolute_url('/')}\n"
    mail.send([person.email], "Your request for access is granted", body)
    return None


@transaction.atomic
def decline_request(actor: User, asked: AccessRequest, answer: str) -> None:
    """With no answer, nothing is mailed: for spam."""
    _close(actor, asked, AccessRequest.State.DECLINED, answer)
    record("access_request.declined", actor=actor, subject=asked, reason=answer)
    if answer:
        mail.send([asked.email], "Your request for access", f"{answer}\n\n{mail.absolute_url('/')}\n")


def _close(actor: User, asked: AccessRequest, state: AccessRequest.State, answer: str = "") -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    if not AccessRequest.objects.filter(pk=asked.pk, state=AccessRequest.State.OPEN).update(state=state, answer=answer):
        raise ValidationError("This request has been answered already.")
