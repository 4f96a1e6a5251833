"""A client's complaint, from the form to the answer."""

from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from governance.access import mail
from governance.access.models import Policy, Role, User
from governance.access.permissions import INSIDERS, require_role
from governance.audit import clock
from governance.audit.log import record, take_turn
from governance.catalogue.models import Index
from governance.marketdata.models import Batch
from governance.oversight.models import Complaint, Proposal
from governance.publication.models import Release

# How far from the day complained of a decision counts as having had a part in it.
_NEAR = timedelta(days=30)


@transaction.atomic
def complain(
    client: User, *, subject: str, text: str, index: Index | None = None, day: date | None = None
) -> Complaint:
    require_role(client, Role.CLIENT)
    complaint = Complaint.objects.create(
        client=client, subject=subject, text=text, index=index, day=day, made_at=clock.now()
    )
    record("complaint.made", actor=client, subject=complaint, after={"subject": subject, "text": text})
    link = mail.absolute_url(complaint.get_absolute_url())
    body = f"Someone who had no part in the matter will look into it. We aim to answer by {complaint.due_on}.\n\n{link}"
    mail.send([client.email], f"We have your complaint: {subject}", body)
    mail.send(mail.addresses_of(Role.STAFF) + mail.addresses_of(Role.ADMIN), f"A new complaint: {subject}", link)
    return complaint


def was_involved(person: User, complaint: Complaint) -> bool:
    """As far as the records show. Whoever takes a complaint on also declares that they were not."""
    if person == complaint.client:
        return True
    if (index := complaint.index) is None:
        return False
    day = complaint.day or complaint.made_at.date()
    near = (day - _NEAR, day + _NEAR)
    corrections = index.corrections.filter(found_at__date__range=near)
    return (
        Proposal.objects.filter(indices=index, authors=person, takes_effect__range=near).exists()
        or corrections.filter(proposed_by=person).exists()
        or corrections.filter(agreed_by=person).exists()
        or Release.objects.filter(day=day, by=person).exists()
        or Batch.objects.filter(added_by=person, added_at__date__range=(day, day + timedelta(days=1))).exists()
    )


@transaction.atomic
def take_on(actor: User, complaint: Complaint) -> None:
    require_role(actor, *INSIDERS)
    _require_unanswered(complaint)
    is_own_work = was_involved(actor, complaint)
    if is_own_work and not Policy.current().one_person_mode:
        raise PermissionDenied("You had a part in this matter, so someone else must look into it.")
    complaint.investigator, complaint.is_own_work = actor, is_own_work
    complaint.save()
    record(
        "complaint.taken_on", actor=actor, subject=complaint, after={"one-person mode": "yes"} if is_own_work else {}
    )


@transaction.atomic
def answer_complaint(actor: User, complaint: Complaint, *, answer: str, is_upheld: bool) -> None:
    require_role(actor, *INSIDERS)
    _require_unanswered(complaint)
    if complaint.investigator != actor:
        raise PermissionDenied("A complaint is answered by the person who has looked into it.")
    if not answer.strip():
        raise ValidationError({"answer": "The answer is empty."})
    complaint.answer, complaint.is_upheld, complaint.answered_at = answer, is_upheld, clock.now()
    complaint.save()
    record("complaint.answered", actor=actor, subject=complaint, after={"upheld": is_upheld, "answer": answer})
    body = f"{answer}\n\n{mail.absolute_url(complaint.get_absolute_url())}"
    mail.send([complaint.client.email], f"Our answer to your complaint: {complaint.subject}", body)


def _require_unanswered(complaint: Complaint) -> None:
    take_turn()
    complaint.refresh_from_db()
    if complaint.answered_at:
        raise ValidationError("This complaint has been answered.")
