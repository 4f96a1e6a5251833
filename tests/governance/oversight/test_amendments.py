"""What an amendment does to levels, and what its study shows. It is Saturday 2024-01-13."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from governance.catalogue.models import Index
from governance.oversight import drafting, reviews
from governance.oversight.models import MethodologyReview, Proposal
from governance.publication.models import Standing
from governance.publication.verification import verify_levels
from tests.support.committee import URGENT, amendment, approved, studied, submitted
from tests.support.indices import DOUBLE, add_family, levels, load, load_closes

EQUAL = "weighting:\n        method: equal"
DAILY = f"{EQUAL}\n      rebalance: {{review: {{day: every}}}}"


def test_the_new_rule_counts_from_its_day_and_each_level_names_its_version(pair, cast, tick):
    before = levels("DOUBLE")
    approved(cast, amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", "2024-01-17", **URGENT))
    load(prices="date,AAA,BBB\n2024-01-16,55.1,26\n2024-01-17,56.171,26\n")  # PAIR gains 2%, then 1%
    tick("2024-01-17T22:00Z")
    *_, friday, tuesday, wednesday = Index.objects.get(code="DOUBLE").levels.latest_revisions()
    assert (tuesday.unrounded / friday.unrounded, wednesday.unrounded / tuesday.unrounded) == pytest.approx(
        (1.04, 1.03)
    )
    assert (tuesday.version, wednesday.version) == (1, 2)
    assert before.items() <= levels("DOUBLE").items()
    verify_levels()


def test_an_amendment_of_a_basket_reaches_the_overlay_on_it_and_the_study_shows_that(pair, cast, tick, client):
    proposal = amendment(cast.admin, "PAIR", EQUAL, DAILY, "2024-01-16", **URGENT)
    study = {entry["code"]: entry for entry in proposal.study["indices"]}
    # Reset at 102 on Tuesday, then BBB gains 4%: 102 × 1.02 = 104.04. DOUBLE: 104 × 1.04 = 108.16.
    assert [study[code]["levels"][side][2] for code in ("PAIR", "DOUBLE") for side in ("old", "new")] == [
        104,
        104.04,
        108.0784,
        108.16,
    ]
    assert study["PAIR"]["today"]["old"]["weights"] == pytest.approx({"AAA": 53 / 105, "BBB": 52 / 105})
    assert study["PAIR"]["today"]["new"]["weights"] == {"AAA": 0.5, "BBB": 0.5}
    assert study["PAIR"]["figures"]["old"]["turnover"] == 0 < study["PAIR"]["figures"]["new"]["turnover"]
    client.force_login(cast.committee[0])
    assert "Two Shares, doubled" in client.get(proposal.get_absolute_url()).text

    approved(cast, proposal)
    load(prices="date,AAA,BBB\n2024-01-16,60,25\n2024-01-17,66,25\n")  # reset at 110, then half of it gains 10%
    tick("2024-01-17T22:00Z")
    *_, tuesday, wednesday = Index.objects.get(code="DOUBLE").levels.latest_revisions()
    assert (levels("PAIR")["2024-01-17"], wednesday.unrounded / tuesday.unrounded) == ("115.50", pytest.approx(1.1))


def test_an_ordered_rebalance_happens_at_the_effective_days_close(pair, cast, tick):
    approved(
        cast,
        amendment(
            cast.admin, "PAIR", "instrument: BBB", "instrument: CCC", "2024-01-16", terms={"rebalance": True}, **URGENT
        ),
    )
    load(prices="date,AAA,BBB,CCC\n2024-01-16,54,26,12\n2024-01-17,54,20,13.2\n")
    tick("2024-01-17T22:00Z")
    assert list(levels("PAIR").values())[-2:] == ["106.00", "111.30"]  # 53 in CCC, which gains 10%


def test_a_change_of_wording_alone_changes_no_level(pair, cast):
    proposal = amendment(cast.admin, "PAIR", "Pair", "Pair", terms={"guideline": "Now in words."})
    assert all(entry["is_same"] for entry in proposal.study["indices"])
    assert approved(cast, proposal).version.guideline == "Now in words."


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("factor: 2", "factor: 2", "changes nothing"),
        ("currency: USD", "currency: EUR", "can't change the currency"),
        ("index: PAIR", "index: DOUBLE", "built on itself"),
        ("factor: 2.0", "factor: 2\n      cash: {rate: NOWHERE}", "need the rate NOWHERE"),
    ],
)
def test_voting_cannot_open_unless_it_would_calculate(pair, cast, old, new, words):
    with pytest.raises(ValidationError, match=words):
        submitted(cast.admin, amendment(cast.admin, "DOUBLE", old, new))


def test_an_index_stalled_on_a_dead_rate_gets_going_by_an_urgent_amendment(pair, cast, run_jobs):
    rates = [f"2024-01-{day:02},{name},{rate}" for day in range(8, 13) for name, rate in (("OLD", 3.6), ("NEW", 36))]
    load(rates="\n".join(["date,series,rate", *rates]))
    financed = "{block: excess_return, financing: {rate: OLD, ends_on: 2024-01-09}}"
    add_family(DOUBLE.replace("DOUBLE", "EXCESS").replace("{block: leverage, factor: 2}", financed))
    run_jobs()
    assert (Standing.objects.get(index__code="EXCESS").state, list(levels("EXCESS").values())) == (
        "failed",
        ["100.00", "101.99"],
    )

    dead = "rate: OLD\n        spread: 0%\n        ends_on: '2024-01-09'"
    proposal = amendment(cast.admin, "EXCESS", dead, "rate: NEW")
    with pytest.raises(ValidationError, match="OLD ended on 2024-01-09"):
        submitted(cast.admin, proposal)
    drafting.edit(cast.admin, proposal, proposal.revision, effective=date(2024, 1, 10), **URGENT)
    approved(cast, proposal)
    run_jobs()
    assert levels("EXCESS")["2024-01-10"] == "103.89"  # 101.99 × (104/102 − 36% / 360)
    assert Standing.objects.get(index__code="EXCESS").state == "published"
    assert "can't wait" in proposal.announcement.latest.body
    verify_levels()


def test_an_urgent_amendment_overtakes_one_that_is_pending(pair, cast, tick):
    approved(cast, amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3"))
    ordinary = amendment(cast.admin, "DOUBLE", "factor: 3", "factor: 1", "2024-01-29")
    with pytest.raises(ValidationError, match="only from 2 February"):
        submitted(cast.admin, ordinary)
    drafting.edit(cast.admin, ordinary, ordinary.revision, **URGENT)
    methodology = approved(cast, ordinary).family.methodology()
    assert [methodology.version_on(date(2024, *day)).number for day in ((1, 28), (1, 29), (2, 1))] == [1, 3, 3]


def test_a_recommendation_opens_a_draft_that_its_member_may_still_vote_on(pair, cast, client):
    client.force_login(cast.committee[0])
    client.post(f"/methodologies/{pair.family_id}/recommend/", {"text": "Publish three decimals."})
    proposal = Proposal.objects.get()
    assert (proposal.state, proposal.reason, list(proposal.authors.all())) == ("draft", "Publish three decimals.", [])
    client.force_login(cast.admin)
    assert "Recommended change to Pair" in client.get("/inbox/").text


def test_a_review_opens_a_month_before_its_year_is_out_and_is_signed_off(pair, cast, tick, client):
    tick("2024-12-13T12:00Z")
    assert not MethodologyReview.objects.exists()
    tick("2024-12-14T12:00Z")
    review, other = (MethodologyReview.objects.get(family__name=name) for name in ("Pair", "Double"))
    assert review.due_on == date(2025, 1, 13)
    client.force_login(cast.committee[0])
    assert review.get_absolute_url() in client.get("/inbox/").text
    client.post(review.get_absolute_url(), {"wants_change": False, "reason": "It still fits."})
    assert reviews.next_due(pair.family) == date(2025, 12, 14)
    reviews.sign_off(cast.committee[1], other, "Twice is too much.", wants_change=True)
    assert studied(other.proposal).kind == "amendment"


def test_levels_stay_as_they_are_while_an_amendment_is_only_proposed(pair, cast, tick):
    submitted(cast.admin, amendment(cast.admin, "PAIR", "decimals: 2", "decimals: 3", "2024-01-16", **URGENT))
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert levels("PAIR")["2024-01-16"] == "106.00"
