"""Whom a close tells: clients of a review or a disruption, the committee of what it must decide, staff of a hold."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db import transaction
from django.urls import reverse

from calculations.blocks.basket.run import Basket
from calculations.blocks.selection.lists import ComponentList
from calculations.results import Calculation
from governance.access import mail
from governance.access.models import Role
from governance.announcements.actions import announce
from governance.announcements.markup import escaped, in_words
from governance.announcements.models import Announcement, Draft
from governance.announcements.reviews import draft_review_notice
from governance.audit.background import enqueue
from governance.catalogue.models import Index
from governance.publication.checks import Obstacle
from governance.publication.holdings import composition_on
from governance.publication.models import Review, Run


def unannounced_reviews(
    index: Index, reviews: Iterable[Review], calculation: Calculation
) -> Iterator[tuple[date, Announcement]]:
    """Drafts the notice of each review whose result is new or has changed. Gives each with the day that it holds."""
    for review in reviews:
        base = calculation.methodology.rules_on(index.code, review.day).base
        # A component list is announced by the proposal that approves it.
        is_by_hand = isinstance(base, Basket) and isinstance(base.selection, ComponentList)
        is_start = review.day <= calculation.methodology.all_rules(index.code)[0].start.date
        if review.adoption_day and not (is_by_hand or is_start):
            level = next((level for level in calculation.levels() if level.day == review.day), None)
            composition = level.composition() if level else composition_on(index, review.day, before_rebalance=True)
            held, new = set(composition.instruments if composition else ()), review.weights.keys()
            changes = sorted(new - held), sorted(held - new)
            with transaction.atomic():
                notice = draft_review_notice(index, review.day, review.adoption_day, *changes, review.weights)
            if Draft.objects.filter(announcement=notice, authors=None).exists():
                yield review.adoption_day, notice


def tell_of_findings(run: Run, calculation: Calculation) -> None:
    index = run.index
    for day, kind, _, message in calculation.findings:
        if kind == "disrupted":
            title = f"{index.name}: no level on {in_words(day)}"
            announce(Announcement.Kind.DISRUPTION, title, escaped(message), [index])
        elif kind == "long_disruption":
            enqueue("oversight.propose_disruption", index=index.pk, day=day, description=message)
        elif kind == "review_failed":
            body = f"{message}\n\n{mail.absolute_url(reverse('index_reviews', args=[index.code]))}?date={day}"
            mail.send(mail.addresses_of(Role.COMMITTEE), f"The review of {index.code} on {day} failed", body)


def tell_staff(index: Index, obstacles: list[Obstacle], *, is_late: bool) -> None:
    states = {obstacle.state for obstacle in obstacles}
    if state := "failed" if "failed" in states else "held" if "held" in states else "late" if is_late else "":
        day, verb = obstacles[0].day, "has" if state == "failed" else "is"
        causes = "\n".join(obstacle.message for obstacle in obstacles[:20])
        mail_staff(f"The close of {index.code} on {day} {verb} {state}", causes, f"close {state} {index.code} {day}")


def mail_staff(subject: str, text: str, once: str, path: str = "") -> None:
    body = f"{text}\n\n{mail.absolute_url(path or reverse('operations'))}"
    mail.send(mail.addresses_of(Role.STAFF), subject, body, once=once)
