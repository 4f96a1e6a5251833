"""The periodic review of each methodology."""

from datetime import date, timedelta

import pandas as pd
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max

from governance.access import mail
from governance.access.models import Policy, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.log import record, require_reason, take_turn
from governance.catalogue.models import Family
from governance.oversight.drafting import recommend_change
from governance.oversight.models import MethodologyReview

OPENS_BEFORE = timedelta(days=30)


def next_due(family: Family) -> date:
    if review := family.reviews.filter(signed_at=None).first():
        return review.due_on
    last = family.reviews.aggregate(last=Max("signed_at"))["last"] or family.added_at
    return _months_after(last.date(), Policy.current().review_months)


def open_due_reviews() -> None:
    running = Family.objects.filter(indices__ends_on=None, indices__isnull=False).distinct()
    months = Policy.current().review_months
    for family in running.annotate(last=Max("reviews__signed_at")).exclude(pk__in=_under_review()):
        if (due := _months_after((family.last or family.added_at).date(), months)) - OPENS_BEFORE <= clock.today():
            call_review(None, family, due)
    for review in MethodologyReview.objects.filter(signed_at=None, due_on__lte=clock.today() + timedelta(days=3)):
        _tell(review, "is due now")


@transaction.atomic
def call_review(
    actor: User | None, family: Family, due_on: date, *, is_illustration: bool = False
) -> MethodologyReview:
    """An admin or a member can call one ahead of time."""
    if actor:
        require_role(actor, Role.ADMIN, Role.COMMITTEE)
    take_turn()
    review, is_new = family.reviews.get_or_create(
        signed_at=None, defaults={"due_on": due_on, "is_illustration": is_illustration}
    )
    if is_new:
        record("review.called", actor=actor, subject=review, about=family, after={"due": due_on})
        _tell(review, "is open")
    return review


@transaction.atomic
def sign_off(member: User, review: MethodologyReview, reason: str, *, wants_change: bool) -> None:
    require_role(member, Role.COMMITTEE)
    take_turn()
    review.refresh_from_db()
    if review.signed_at:
        raise ValidationError(f"{review.signed_by} has signed this review off already.")
    require_reason(reason, "Say what the review found.")
    review.proposal = recommend_change(member, review.family, reason) if wants_change else None
    review.signed_by, review.signed_at, review.reason = member, clock.now(), reason
    review.save()
    after = {"outcome": str(review.proposal or "no change")}
    record("review.signed", actor=member, subject=review, about=review.family, after=after, reason=reason)


def _under_review() -> list[int]:
    return list(MethodologyReview.objects.filter(signed_at=None).values_list("family", flat=True))


def _months_after(day: date, months: int) -> date:
    return (pd.Timestamp(day) + pd.DateOffset(months=months)).date()


def _tell(review: MethodologyReview, state: str) -> None:
    body = f"It is due on {review.due_on}.\n\n{mail.absolute_url(review.get_absolute_url())}"
    mail.send(
        mail.addresses_of(Role.COMMITTEE),
        f"The review of {review.family} {state}",
        body,
        once=f"review {review.pk} {state}",
    )
