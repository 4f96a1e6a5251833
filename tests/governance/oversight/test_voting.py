"""From submission to decision. It is Saturday 2024-01-13."""

from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from governance.access.actions import add_person, create_first_admin, set_roles
from governance.access.models import Policy, Role
from governance.access.policies import set_policies
from governance.audit.faults import Fault
from governance.audit.log import verify_seals
from governance.catalogue.models import Index, Version
from governance.oversight import drafting, voting
from governance.oversight.models import Proposal
from governance.oversight.verification import verify_approvals
from tests.support import indices
from tests.support.committee import URGENT, amendment, approved, digest, submitted, vote
from tests.support.database import at_once, drop_triggers, sql
from tests.support.indices import load_closes


def tripling(cast, effective="2024-02-01", **fields):
    return amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", effective, **fields)


@pytest.mark.parametrize(
    ("members", "votes", "states"),
    [
        (3, "for for against", "voting voting approved"),  # a majority is not enough until three have voted
        (3, "against against", "voting rejected"),
        (4, "for for against against", "voting voting voting rejected"),  # half is not more than half
        (5, "for against for for", "voting voting voting approved"),
        (5, "for for conflict conflict against", "voting voting voting voting approved"),
        (3, "for for conflict", "voting voting approved"),
        (3, "conflict conflict conflict", "voting voting draft"),
    ],
)
def test_majority_and_quorum(pair, cast, members, votes, states):
    more = [
        add_person(cast.admin, email=f"{n}@example.com", name=f"Member {n}", roles=["committee"])
        for n in range(3, members)
    ]
    proposal = submitted(cast.admin, tripling(cast))
    seen = [
        vote(proposal, member, choice=choice).state
        for member, choice in zip(cast.committee + more, votes.split(), strict=False)
    ]
    assert seen == states.split()


def test_a_vote_against_needs_a_reason(pair, cast):
    proposal = submitted(cast.admin, tripling(cast))
    with pytest.raises(ValidationError, match="Say why"):
        voting.cast_vote(cast.committee[0], proposal, digest(proposal), "against", " ")


def test_members_are_told_reminded_and_after_fourteen_days_it_fails(pair, cast, tick):
    proposal = vote(submitted(cast.admin, tripling(cast)), cast.committee[0])

    def told(words):
        return sorted(message.to[0] for message in mail.outbox if words in message.subject)

    tick("2024-01-24T11:00Z")
    assert (told("Your vote is needed"), told("closes soon")) == ([member.email for member in cast.committee], [])
    tick("2024-01-24T13:00Z")
    tick("2024-01-27T11:00Z")
    assert told("closes soon") == [member.email for member in cast.committee[1:]]
    assert Proposal.objects.get().state == "voting"
    tick("2024-01-27T13:00Z")
    with pytest.raises(ValidationError, match="not open"):
        vote(proposal, cast.committee[1])
    assert (proposal.state, told("time ran out")) == ("rejected", [cast.admin.email])


def test_a_member_sends_it_back(pair, cast):
    proposal = vote(submitted(cast.admin, tripling(cast)), cast.committee[0])
    voting.send_back(cast.committee[1], proposal, digest(proposal), "Show more history")
    assert (proposal.state, proposal.ballot()) == ("draft", None)
    assert voting.Tally.of(submitted(cast.admin, proposal).ballot()).in_favour == 0


def test_a_slow_vote_moves_the_date_to_the_end_of_the_notice_it_was_submitted_under(pair, cast, tick):
    proposal = submitted(cast.admin, tripling(cast))
    set_policies(cast.admin, {"notice_days": 30, "quorum": 4}, "Stricter")
    tick("2024-01-25T12:00Z")
    assert vote(proposal, *cast.committee).takes_effect == date(2024, 2, 8)
    tick("2024-02-08T00:01Z")
    assert Proposal.objects.get().state == "in_force"


def test_an_urgent_date_that_was_published_during_the_vote_moves_on(pair, cast, tick):
    proposal = submitted(cast.admin, tripling(cast, "2024-01-16", **URGENT))
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert vote(proposal, *cast.committee).takes_effect == date(2024, 1, 17)


def test_approval_publishes_old_and_new_and_the_minute(pair, cast, client):
    proposal = approved(cast, tripling(cast, terms={"guideline": "Three times <b>the</b> return."}))
    notice = client.get(proposal.announcement.get_absolute_url()).text
    for words in ("1 February 2024", "earns 2 times", "earns 3 times", "Three times &lt;b&gt;the"):
        assert words in notice
    minute = client.get(f"/minutes/{proposal.pk}/").text
    assert "3 in favour and 0 against" in minute
    assert cast.committee[0].name not in minute
    history = client.get("/indices/DOUBLE/history/").text
    assert all(words in history for words in ("<del>2</del>", "<ins>3</ins>", f"/minutes/{proposal.pk}/", "Imported"))


def test_two_last_votes_at_once_approve_once(transactional_db, pair, cast):
    fourth = add_person(cast.admin, email="fourth@example.com", name="Member 4", roles=[Role.COMMITTEE])
    proposal = vote(submitted(cast.admin, tripling(cast)), *cast.committee[:2])

    def last_vote(member):
        try:
            return vote(Proposal.objects.get(), member).state
        except ValidationError:
            return "refused"

    assert sorted(at_once(lambda: last_vote(cast.committee[2]), lambda: last_vote(fourth))) == ["approved", "refused"]
    assert Version.objects.filter(family=proposal.family).count() == 2


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_team_of_any_size_launches_and_amends(db, tick, move_clock, size):
    move_clock(indices.SATURDAY_NOON)
    admin = create_first_admin(email="admin@example.com", name="Admin", password=None)
    if size == 1:
        set_policies(admin, {"one_person_mode": True}, "Trying the site alone")
    set_roles(admin, admin, [Role.ADMIN, Role.STAFF, Role.COMMITTEE])
    others = [
        add_person(admin, email=f"{n}@example.com", name=f"Member {n}", roles=["committee"]) for n in range(1, size)
    ]
    indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)
    launch = drafting.draft_launch(admin, indices.PAIR.replace("    live: 2024-01-10\n", ""), reason="Clients want it.")
    vote(submitted(admin, launch), *(others or [admin]))
    tick(indices.SATURDAY_NOON)
    assert (indices.levels("PAIR")["2024-01-12"], Index.objects.get().live_on) == ("105.00", date(2024, 1, 13))

    change = vote(
        submitted(admin, amendment(admin, "PAIR", "decimals: 2", "decimals: 3", "2024-01-16", **URGENT)),
        *(others or [admin]),
    )
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert list(indices.levels("PAIR").values())[-2:] == ["105.00", "106.000"]
    assert ("one-person mode" in change.announcement.latest.body) == (size == 1)
    assert verify_approvals().startswith("Approved versions: 2,")


def test_alone_and_not_in_one_person_mode_nobody_could_vote(pair, cast):
    for member in cast.committee:
        set_roles(cast.admin, member, [])
    set_roles(cast.admin, cast.admin, [Role.ADMIN, Role.COMMITTEE])
    with pytest.raises(ValidationError, match="Nobody could vote"):
        submitted(cast.admin, tripling(cast))


def test_weakening_a_policy_goes_through_the_committee(cast, client, run_jobs):
    client.force_login(cast.admin)
    data = {"revision": 1, "title": "A shorter notice", "reason": "Clients have asked."}
    asked = client.post("/policies/", Policy.current().values() | {"notice_days": 7, "reason": "Clients have asked."})
    client.post(asked.url, data)
    proposal = submitted(cast.admin, Proposal.objects.get())
    assert (proposal.terms, Policy.current().notice_days) == ({"changes": {"notice_days": [14, 7]}}, 14)
    vote(proposal, *cast.committee)
    assert Policy.current().notice_days == 7


def test_staff_draft_no_amendment(pair, cast):
    with pytest.raises(PermissionDenied):
        drafting.draft_amendment(cast.staff, pair.family)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE oversight_vote SET choice = 'against'", r"vote \d+, on proposal \d+ has been changed"),
        ("DELETE FROM oversight_vote", r"vote \d+, on proposal \d+, recorded in audit entry .* is missing"),
        ("UPDATE oversight_ballot SET electorate = '[]'", r"ballot \d+, on proposal \d+ has been changed"),
    ],
)
def test_votes_cannot_be_changed_and_verify_names_one_that_was(pair, cast, statement, words):
    approved(cast, tripling(cast))
    with pytest.raises(IntegrityError), transaction.atomic():
        sql(statement)
    verify_seals()
    drop_triggers()
    sql(statement)
    with pytest.raises(Fault, match=words):
        verify_seals()


def test_verify_finds_a_version_that_is_not_what_was_voted_on(pair, cast):
    approved(cast, tripling(cast))
    drop_triggers()
    sql("UPDATE catalogue_version SET definition = replace(definition, 'factor: 3', 'factor: 4')")
    with pytest.raises(Fault, match="version 2 of Double is not what was shown"):
        verify_approvals()
