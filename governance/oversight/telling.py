"""The mail and the announcements that go with a proposal."""

from collections.abc import Iterable
from datetime import timedelta

from django.urls import reverse

from governance.access import mail
from governance.access.models import Role, User
from governance.announcements.actions import announce
from governance.announcements.markup import escaped, in_words
from governance.announcements.models import Announcement
from governance.audit import clock
from governance.oversight.kinds import kind_of
from governance.oversight.kinds.base import Notice
from governance.oversight.models import Ballot, Proposal

REMIND_BEFORE = timedelta(days=3)


def tell(role: Role, proposal: Proposal, subject: str, text: str, once: str = "") -> None:
    _send(User.objects.with_role(role), proposal, subject, text, once)


def ballot_opened(ballot: Ballot, members: Iterable[User]) -> None:
    text = f"{ballot.proposal.reason}\n\nVoting closes on {in_words(ballot.closes_at.date())}."
    _send(members, ballot.proposal, f"Your vote is needed: {ballot.proposal.title}", text)


def remind(ballot: Ballot) -> None:
    if max(ballot.closes_at - REMIND_BEFORE, ballot.opened_at + timedelta(days=1)) <= clock.now():
        members = User.objects.with_role(Role.COMMITTEE).filter(pk__in=ballot.electorate)
        text = f"You have not voted yet. Voting closes on {ballot.closes_at:%d %B %Y at %H:%M} UTC."
        subject = f"Voting closes soon: {ballot.proposal.title}"
        _send(
            members.exclude(pk__in=ballot.votes.values("member")), ballot.proposal, subject, text, f"ballot {ballot.pk}"
        )


def decided(proposal: Proposal) -> None:
    subject = f"{proposal.outcome.split(',')[0].split(':')[0]}: {proposal.title}"
    _send(proposal.authors.filter(is_active=True), proposal, subject, proposal.outcome)


def consultation_opened(proposal: Proposal) -> None:
    assert proposal.consultation_ends
    body = f"{escaped(proposal.reason)}\n\nYou can answer until {in_words(proposal.consultation_ends)}."
    _announce(proposal, Notice(Announcement.Kind.CONSULTATION, body), f"Consultation: {proposal.title}", "consultation")


def consultation_stopped(proposal: Proposal) -> None:
    notice = Notice(Announcement.Kind.CONSULTATION, "The change that was consulted on will not be made in that form.")
    _announce(proposal, notice, f"Not going ahead: {proposal.consulted['title']}", "consultation")


def announce_approval(proposal: Proposal, notice: Notice) -> Announcement:
    assert proposal.takes_effect
    dated = f", with effect from {in_words(proposal.takes_effect)}" if kind_of(proposal).is_dated else ""
    paragraphs = [f"The committee has approved this{dated}.", escaped(proposal.reason)]
    if proposal.is_urgent:
        skipped = "notice period" if proposal.consultation_ends else "consultation or notice period"
        paragraphs.append(f"It was urgent, and so had no {skipped}. {escaped(proposal.urgency)}")
    if proposal.ballots.latest("pk").has_vote_of_author:
        paragraphs.append("It was approved by its own author, in one-person mode.")
    return _announce(proposal, notice._replace(body="\n\n".join([*paragraphs, notice.body])), proposal.title, "minute")


def _announce(proposal: Proposal, notice: Notice, title: str, page: str) -> Announcement:
    return announce(
        notice.kind,
        title[:200],
        notice.body,
        proposal.indices.all(),
        tables=notice.tables,
        link=reverse(page, args=[proposal.pk]),
        is_illustration=proposal.is_illustration,
    )


def _send(people: Iterable[User], proposal: Proposal, subject: str, text: str, once: str = "") -> None:
    body = f"{text}\n\n{mail.absolute_url(proposal.get_absolute_url())}"
    mail.send([person.email for person in people], subject, body, once=once)
