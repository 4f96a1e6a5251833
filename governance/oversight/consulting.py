"""A material change is put to those who use the index before it is put to the committee."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.crypto import salted_hmac

from governance.access import mail
from governance.access.models import User
from governance.announcements.secrets import Secrets
from governance.audit import canonical, clock
from governance.audit.log import record
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.oversight import telling
from governance.oversight.drafting import begin, require_state
from governance.oversight.models import Answer, Proposal
from governance.oversight.readiness import renew_old_study

ANSWERS_AN_HOUR = 5
_PUBLISHED = ("title", "reason", "materiality", "effective", "terms")


def visible_to(viewer: Viewer) -> QuerySet[Proposal]:
    """Proposals about nothing but indices that the viewer may know of. What is public of one depends on its state."""
    hidden = Index.objects.filter(proposals=OuterRef("pk")).exclude(pk__in=viewer.indices().values("pk"))
    return Proposal.objects.filter(~Exists(hidden))


def open_consultations(viewer: Viewer) -> QuerySet[Proposal]:
    return visible_to(viewer).filter(state=Proposal.State.CONSULTATION, consultation_ends__gte=clock.today())


def as_consulted(proposal: Proposal) -> Proposal:
    """An unsaved copy that shows what was put to the public, and none of the edits since."""
    effective = date.fromisoformat(proposal.consulted["effective"])
    own = {name: getattr(proposal, name) for name in ("pk", "kind", "family", "state", "is_illustration", "version")}
    return Proposal(**proposal.consulted | own | {"effective": effective})


def published_answers(viewer: Viewer, proposal: Proposal) -> list[Answer]:
    """To be shown, and never saved: they read without the names of private indices."""
    secrets = Secrets(viewer.indices())
    answers = list(proposal.answers.filter(is_confidential=False, is_set_aside=False).exclude(response=""))
    for given in answers:
        given.sender, given.text, given.response = map(secrets.redacted, (given.sender, given.text, given.response))
    return answers


def open_consultation(actor: User | None, proposal: Proposal) -> None:
    """For a submission, which has made the checks and holds the turn."""
    proposal.state = Proposal.State.CONSULTATION
    proposal.consultation_ends = clock.today() + timedelta(days=proposal.rules.consultation_days)
    proposal.consulted = canonical.plain({name: getattr(proposal, name) for name in _PUBLISHED})
    proposal.save()
    record("consultation.opened", actor=actor, subject=proposal, after={"ends": proposal.consultation_ends})
    telling.consultation_opened(proposal)


@transaction.atomic
def answer(
    viewer: Viewer, proposal: Proposal, address: str, *, sender: str, email: str, text: str, is_confidential: bool
) -> Answer:
    require_state(proposal, Proposal.State.CONSULTATION)
    if not open_consultations(viewer).filter(pk=proposal.pk).exists():
        raise ValidationError("This consultation has ended.")
    origin, now = salted_hmac("consultation", address, algorithm="sha256").hexdigest(), clock.now()
    if Answer.objects.filter(origin=origin, at__gt=now - timedelta(hours=1)).count() >= ANSWERS_AN_HOUR:
        raise ValidationError("Too many answers have come from your address. Try again in an hour.", code="throttled")
    given = Answer.objects.create(
        proposal=proposal, sender=sender, email=email, text=text, is_confidential=is_confidential, origin=origin, at=now
    )
    after = {"sender": sender, "confidential": is_confidential, "text": text}
    record("consultation.answered", actor=None, subject=given, about=proposal, after=after)
    return given


@transaction.atomic
def respond(actor: User, given: Answer, response: str, *, set_aside: bool = False) -> None:
    """An answer that is set aside, such as spam, is not published. The committee still sees it."""
    begin(actor, given.proposal, None, Proposal.State.CONSULTATION, Proposal.State.DRAFT)
    if not response.strip():
        raise ValidationError({"response": "Give the response, or the reason for setting it aside."})
    if not Answer.objects.filter(pk=given.pk, response="").update(response=response, is_set_aside=set_aside):
        raise ValidationError("That answer has a response already.")
    after = {"response": response, "set aside": set_aside}
    record("consultation.responded", actor=actor, subject=given, about=given.proposal, after=after)
    renew_old_study(given.proposal)
    if not set_aside:
        mail.send([given.email], f"Our response to your answer: {given.proposal.title}", response)
