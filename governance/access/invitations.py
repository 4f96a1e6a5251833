"""How people join: an admin invites them, and they choose their own password."""

from collections.abc import Collection
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from governance.access import mail
from governance.access.actions import new_account
from governance.access.keys import hash_of, new_key
from governance.access.models import Invitation, Organisation, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.log import record, take_turn

LIFETIME = timedelta(days=7)


@transaction.atomic
def invite(
    actor: User, *, email: str, name: str, roles: Collection[Role], organisation: Organisation | None = None
) -> str:
    """Mails the link and gives its path, which can't be had again. An earlier link for that address stops working."""
    take_turn()
    require_role(actor, Role.ADMIN)
    if not roles:
        raise ValidationError({"roles": "Choose at least one role."})
    key = new_key()
    invitation = Invitation(
        email=email.strip().lower(),
        name=name.strip(),
        roles=sorted(set(roles)),
        organisation=organisation,
        hash=hash_of(key),
        invited_by=actor,
        expires_at=clock.now() + LIFETIME,
    )
    invitation.full_clean()
    if holder := User.objects.filter(email=invitation.email).first():
        advice = "" if holder.is_active else " It was removed, and can be restored."
        raise ValidationError({"email": f"{holder} has an account with this address.{advice}"})
    Invitation.objects.unanswered().filter(email=invitation.email).update(closed_at=clock.now())
    invitation.save()
    after = {
        "email": invitation.email,
        "roles": invitation.roles,
        "organisation": organisation and organisation.name,
        "link": "mailed" if mail.has_mail_server() else "shown to the admin",
    }
    record("invitation.made", actor=actor, subject=invitation, about=organisation, after=after)
    path = reverse("accept_invitation", args=[key])
    body = (
        f"{actor} invites you to an account on {mail.absolute_url('/')}\n\n"
        f"Choose your password here:\n{mail.absolute_url(path)}\n\n"
        f"The link works once, for {LIFETIME.days} days. If you didn't expect it, ignore this message.\n"
    )
    mail.send([invitation.email], "Your invitation to indexsite", body, is_secret=True)
    return path


@transaction.atomic
def withdraw_invitation(actor: User, invitation: Invitation) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    if not Invitation.objects.unanswered().filter(pk=invitation.pk).update(closed_at=clock.now()):
        raise ValidationError("This invitation has been accepted, replaced or withdrawn already.")
    record("invitation.withdrawn", actor=actor, subject=invitation, about=invitation.organisation)


def invitation_for(key: str) -> Invitation | None:
    return Invitation.objects.usable().filter(hash=hash_of(key)).first()


@transaction.atomic
def accept_invitation(key: str, password: str) -> User:
    take_turn()
    if not (invitation := invitation_for(key)):
        raise ValidationError("This invitation has been used, has expired or was withdrawn.")
    person = new_account(invitation.email, invitation.name, invitation.roles, password, invitation.organisation)
    invitation.closed_at = clock.now()
    invitation.save(update_fields=["closed_at"])
    after = {
        "email": person.email,
        "roles": invitation.roles,
        "organisation": person.organisation and person.organisation.name,
        "invited_by": invitation.invited_by.name,
    }
    record("person.joined", actor=person, subject=person, after=after)
    return person
