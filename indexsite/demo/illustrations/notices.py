"""Staff's notices in the demo."""

from datetime import date, timedelta

from django.db import transaction

from governance.access.models import Role
from governance.access.permissions import has_role
from governance.announcements import drafting
from governance.announcements.checking import check
from governance.announcements.markup import in_words
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.announcements.reviews import draft_review_notice
from governance.audit import clock
from governance.catalogue.models import Index
from governance.publication.models import Standing
from indexsite.demo.accounts import account

Kind = Announcement.Kind


def post_notices() -> bool:
    """One of each kind that nothing else in the demo brings about, and a draft that waits for its check."""
    if Standing.objects.filter(index__code__in=["TSWEPR", "SOLBKSCH"], is_daily=True).count() < 2:
        return False
    world, hedged = Index.objects.get(code="TSWEPR"), Index.objects.get(code="SOLBKSCH")
    with transaction.atomic():
        _announce_last_review(world)
        findings = (finding for run in hedged.runs.all() for finding in run.findings if finding["kind"] == "disrupted")
        for day in sorted(date.fromisoformat(finding["day"]) for finding in findings)[-1:]:
            text = "The one-month forward rate was not fixed that day, so the methodology gives the index no level."
            _publish(_written(Kind.DISRUPTION, f"{hedged.name}: no level on {in_words(day)}", text, [hedged]))
        text = "No index is ending. One that did would be announced like this, at least 60 days before its last level."
        _publish(_written(Kind.TERMINATION, "How a termination is announced", text, []))
        text = "Each level is published at its index's closing time, once its data has passed the checks."
        _publish(_written(Kind.GENERAL, "When levels are published", text, []))
        text = "Levels go on being calculated. Downloads may be slow for **ten minutes** on Saturday morning."
        _written(Kind.GENERAL, "Planned maintenance of the site", text, [])
    return True


def check_review_results() -> None:
    """A review's result holds its rebalance until it is published. If nobody else does that, the demo's staff do."""
    waiting = Draft.objects.filter(announcement__kind=Kind.REBALANCE, authors=None, checked_by=None)
    overdue = waiting.filter(saved_at__lt=clock.now() - timedelta(days=1))
    holding = Standing.objects.filter(state=Standing.State.HELD).values_list("obstacles", flat=True)
    links = {obstacle["link"] for obstacles in holding for obstacle in obstacles}
    for draft in waiting if has_role(account("Staff 2"), Role.STAFF) else ():
        if draft in overdue or draft.announcement.get_absolute_url() in links:
            _publish(draft)


def _announce_last_review(index: Index) -> None:
    if (done := index.rebalances.order_by("day").last()) and (
        review := index.reviews.filter(day=done.review_day).first()
    ):
        notice = draft_review_notice(index, review.day, done.day, done.additions, done.deletions, review.weights)
        Announcement.objects.filter(pk=notice.pk).update(is_illustration=True)
        for draft in Draft.objects.filter(announcement=notice):
            _publish(draft)


def _written(kind: str, title: str, body: str, indices: list[Index]) -> Draft:
    draft = drafting.new_draft(kind, is_illustration=True)
    drafting.write_text(draft, title=title, body=body, indices=indices)
    return drafting.save_draft(account("Staff 1"), draft)


def _publish(draft: Draft) -> None:
    check(account("Staff 2"), draft.announcement, Preview(draft).fingerprint)
