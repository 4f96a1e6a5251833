"""Proposals that time, or another decision, catches up with. It is Saturday 2024-01-13."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from governance.access.actions import set_roles
from governance.access.models import Role
from governance.access.policies import apply_policies
from governance.oversight import drafting, readiness, voting
from governance.oversight.models import Proposal
from governance.publication.corrections import actions
from governance.publication.models import Correction, Standing
from governance.publication.verification import verify_levels
from tests.governance.oversight.test_kinds import LISTED, components, termination
from tests.support.committee import URGENT, amendment, approved, digest, studied, submitted, vote
from tests.support.indices import DOUBLE, PAIR, add_family, levels, load, load_closes


def tripling(cast, effective="2024-02-01", **fields):
    return amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", effective, **fields)


def test_a_version_that_was_overtaken_never_counts_as_in_force(pair, cast, tick, client):
    pending = approved(cast, tripling(cast))
    urgent = amendment(cast.admin, "DOUBLE", "factor: 3", "factor: 1", "2024-01-29", **URGENT)
    client.force_login(cast.committee[0])
    assert "takes the place of version 2" in client.get(urgent.get_absolute_url()).text
    assert "takes the place of version 2" in approved(cast, urgent).announcement.latest.body
    tick("2024-02-01T12:00Z")
    assert [Proposal.objects.get(pk=own.pk).state for own in (pending, urgent)] == ["overtaken", "in_force"]
    client.logout()
    assert "so it makes no level" in client.get(f"/minutes/{pending.pk}/").text


def test_no_vote_is_taken_on_a_difference_from_a_version_that_it_would_no_longer_follow(pair, cast, tick):
    approved(cast, tripling(cast, "2024-01-16", **URGENT))
    stale = submitted(cast.admin, amendment(cast.admin, "DOUBLE", "factor: 3", "factor: 1", "2024-01-15", **URGENT))
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    with pytest.raises(ValidationError, match="would now follow version 2"):
        vote(stale, cast.committee[0])


def test_making_it_urgent_studies_it_anew_for_its_earlier_day(pair, cast, run_jobs):
    rates = [f"2024-01-{day:02},{name},3.6" for day in range(8, 13) for name in ("OLD", "NEW")]
    load(rates="\n".join(["date,series,rate", *rates]))
    financed = "{block: excess_return, financing: {rate: OLD, ends_on: 2024-01-09}}"
    add_family(DOUBLE.replace("DOUBLE", "EXCESS").replace("{block: leverage, factor: 2}", financed))
    run_jobs()
    dead = "rate: OLD\n        spread: 0%\n        ends_on: '2024-01-09'"
    proposal = amendment(cast.admin, "EXCESS", dead, "rate: NEW", "2024-01-10")
    drafting.edit(cast.admin, proposal, proposal.revision, **URGENT)
    assert readiness.faults(studied(proposal), cast.admin) == []


def test_a_proposal_that_is_sent_back_is_submitted_again_under_the_policies_of_that_day(pair, cast):
    apply_policies(None, {"one_person_mode": True}, "To try it")
    set_roles(cast.admin, cast.admin, [Role.ADMIN, Role.COMMITTEE])
    proposal = submitted(cast.admin, tripling(cast))
    voting.send_back(cast.committee[0], proposal, digest(proposal), "Not yet")
    apply_policies(None, {"one_person_mode": False}, "We are a team now")
    assert cast.admin.pk not in submitted(cast.admin, proposal).ballot().electorate


def test_whoever_uploaded_a_list_does_not_vote_on_it(pair, cast, run_jobs):
    components("2024-01-08", "AAA", "BBB")
    add_family(LISTED)
    sender = cast.committee[0]
    set_roles(cast.admin, sender, [Role.STAFF, Role.COMMITTEE])
    sender.refresh_from_db()
    load(sender, components="list,date,instrument,weight\nTWO,2024-01-19,CCC,\n")
    run_jobs()
    assert submitted(cast.admin, Proposal.objects.get()).ballot().electorate == [m.pk for m in cast.committee[1:]]


def test_whoever_proposed_a_restatement_does_not_vote_once_another_has_referred_it(pair, cast, run_jobs):
    proposer = cast.committee[0]
    set_roles(cast.admin, proposer, [Role.STAFF, Role.COMMITTEE])
    proposer.refresh_from_db()
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    correction = Correction.objects.get()
    actions.propose_restatement(proposer, correction, correction.revision, "A close was wrong.")
    actions.refer_to_committee(cast.staff, correction, correction.revision, "I doubt it.")
    run_jobs()
    assert Proposal.objects.get().ballot().electorate == [member.pk for member in cast.committee[1:]]


def test_a_change_that_became_urgent_after_its_consultation_does_not_deny_it(pair, cast, move_clock):
    proposal = submitted(cast.admin, tripling(cast, "2024-03-01", is_material=True))
    move_clock("2024-02-11T12:00Z")
    drafting.edit(cast.admin, proposal, proposal.revision, **URGENT)
    assert "had no notice period" in approved(cast, proposal).announcement.latest.body


def test_a_correction_from_before_the_start_begins_at_the_start(pair, cast, run_jobs, client):
    client.force_login(cast.staff)
    data = {"index": "DOUBLE", "since": "0001-01-01", "cause": "definition", "reason": "The factor was mistyped."}
    client.post("/operations/corrections/", data)
    correction = Correction.objects.get()
    proposal = drafting.draft_amendment(cast.admin, pair.dependants.get().family, correction)
    assert proposal.effective == date(2024, 1, 8)
    terms = {"definition": proposal.terms["definition"].replace("factor: 2", "factor: 1")}
    drafting.edit(cast.admin, proposal, proposal.revision, terms=terms, is_material=False, materiality="It is small.")
    approved(cast, proposal)
    run_jobs()
    assert Correction.objects.get().differences["DOUBLE"][0] == ["2024-01-09", "104.00", "102.00"]


def test_an_amendment_that_renames_an_index_is_refused_in_words(pair, cast, client):
    proposal = amendment(cast.admin, "DOUBLE", "DOUBLE:", "TRIPLE:")
    client.force_login(cast.admin)
    assert "add or remove an index" in client.get(proposal.get_absolute_url()).text


def adjustment(cast, action, day, price=None, other="", **fields):
    terms = {"index": "PAIR", "instrument": "BBB", "action": action, "price": price, "other": other, "treatment": ""}
    fields |= {"reason": "BBB can't be traded.", "effective": date(2024, 1, day)}
    return drafting.draft(cast.staff, "adjustment", "BBB", terms, **fields)


def test_an_index_that_stops_at_an_overtaken_adjustment_goes_on_once_that_is_cancelled(pair, cast, tick):
    approved(cast, adjustment(cast, "remove", 18), cast.staff)
    load(
        events="ex_date,instrument,type\n2024-01-17,BBB,delisting\n",
        prices="date,AAA,BBB\n2024-01-16,53,26\n2024-01-17,53,\n2024-01-18,58.3,\n",
    )
    tick("2024-01-19T11:00Z")
    assert Standing.objects.get(index=pair).state == "failed"
    approved(cast, adjustment(cast, "cancel", 18, **URGENT), cast.staff)
    tick("2024-01-19T11:10Z")
    assert levels("PAIR")["2024-01-18"] == "115.50"  # all 105 are in AAA, which gains 10%
    verify_levels()


def test_an_adjustment_that_has_made_a_level_cannot_be_cancelled(pair, cast, tick):
    approved(cast, adjustment(cast, "remove", 16, **URGENT), cast.staff)
    cancelling = submitted(cast.staff, adjustment(cast, "cancel", 16, **URGENT))
    load_closes("2024-01-16", AAA=53, BBB=26)
    tick("2024-01-16T22:00Z")
    with pytest.raises(ValidationError, match="can't be put off"):
        vote(cancelling, cast.committee[0])


@pytest.mark.parametrize(
    ("action", "terms", "words"),
    [
        ("cancel", {}, "PAIR has no adjustment of BBB"),
        ("cancel", {"price": 1}, "takes no price"),
        ("replace", {"other": "BBB"}, "can't replace itself"),
    ],
)
def test_an_adjustment_that_makes_no_sense_is_refused(pair, cast, action, terms, words):
    with pytest.raises(ValidationError, match=words):
        submitted(cast.staff, adjustment(cast, action, 18, **terms))


def test_an_underlying_that_was_replaced_holds_nothing_up_and_can_end(pair, cast, tick):
    add_family(PAIR.replace("PAIR", "OTHER").replace("AAA", "CCC"))
    tick("2024-01-13T12:10Z")
    approved(cast, amendment(cast.admin, "DOUBLE", "index: PAIR", "index: OTHER", "2024-01-16", **URGENT))
    load_closes("2024-01-16", BBB=26, CCC=13.12)
    tick("2024-01-17T11:00Z")
    # OTHER has five CCC and two BBB, and goes from 112 to 117.6. DOUBLE gains twice that 5% on 110.117.
    assert (levels("DOUBLE")["2024-01-16"], Standing.objects.get(index__code="DOUBLE").state) == ("121.13", "published")
    assert approved(cast, termination(cast, "PAIR", date(2024, 4, 1)))
    verify_levels()
