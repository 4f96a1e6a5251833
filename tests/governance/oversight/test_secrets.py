"""What the committee's work must not give away of private indices. It is Saturday 2024-01-13."""

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import ValidationError

from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.oversight import consulting, drafting, jobs
from governance.oversight.models import Proposal
from governance.publication.corrections.actions import refer_to_committee
from governance.publication.models import Correction
from tests.support.committee import amendment, approved, submitted
from tests.support.indices import DOUBLE, PAIR, add_family, load_closes

HIDDEN = PAIR.replace("PAIR", "HIDDEN").replace("Pair", "Bespoke").replace("Two Shares", "Secret Two")
DECIMALS = "decimals: 2", "decimals: 3"


@pytest.fixture
def hidden(pair, run_jobs):
    add_family(HIDDEN, "private")
    run_jobs()


@pytest.mark.parametrize(
    "fields",
    [
        {"title": "As for HIDDEN"},
        {"reason": "HIDDEN has three."},
        {"materiality": "It was not for HIDDEN."},
        {"is_urgent": True, "urgency": "HIDDEN has moved."},
        {"terms": {"guideline": "See HIDDEN."}},
    ],
    ids=lambda fields: list(fields)[-1],
)
def test_a_public_proposal_that_names_a_private_index_does_not_go_on(hidden, cast, fields):
    with pytest.raises(ValidationError, match="names a private index: HIDDEN"):
        submitted(cast.admin, amendment(cast.admin, "PAIR", *DECIMALS, **fields))


def test_nor_does_a_definition_that_names_one(hidden, cast):
    with pytest.raises(ValidationError, match="names a private index: Secret Two"):
        submitted(cast.admin, amendment(cast.admin, "PAIR", "description: ''", "description: Like Secret Two."))


def test_a_private_indexs_proposal_may_name_it_and_its_underlying(hidden, cast, run_jobs):
    add_family(DOUBLE.replace("DOUBLE", "TWICE").replace("PAIR", "HIDDEN"), "private")
    run_jobs()
    assert approved(cast, amendment(cast.admin, "TWICE", *DECIMALS, reason="TWICE follows HIDDEN.")).is_approved


def test_a_consultations_answers_do_not_name_one(hidden, cast, client):
    proposal = submitted(cast.admin, amendment(cast.admin, "PAIR", *DECIMALS, is_material=True))
    given = {"sender": "A firm", "email": "firm@example.com", "is_confidential": False}
    answer = consulting.answer(Viewer(AnonymousUser()), proposal, "", text="Do so for HIDDEN too.", **given)
    consulting.respond(cast.admin, answer, "HIDDEN will follow.")
    page = client.get(f"/consultations/{proposal.pk}/").text
    assert ("HIDDEN" in page, page.count("(a private index)")) == (False, 2)


def test_an_index_is_restricted_on_the_effective_date_and_not_at_its_next_close(pair, cast, client, move_clock):
    approved(cast, amendment(cast.admin, "DOUBLE", "access: public", "access: restricted", "2024-02-03"))
    for moment, status in (("2024-02-02T23:59Z", 200), ("2024-02-03T00:00Z", 403)):
        move_clock(moment)
        jobs.move_on()
        assert client.get("/api/v1/indices/DOUBLE/levels/").status_code == status


def test_nothing_public_is_built_on_an_index_that_is_about_to_be_private(pair, cast):
    approved(cast, amendment(cast.admin, "DOUBLE", "access: public", "access: private"))
    assert Index.objects.get(code="DOUBLE").access == "public"
    on_top = DOUBLE.replace("DOUBLE", "FOUR").replace("PAIR", "DOUBLE").replace("    live: 2024-01-10\n", "")
    with pytest.raises(ValidationError, match="FOUR must be private"):
        submitted(cast.admin, drafting.draft_launch(cast.admin, on_top, reason="Why"))


def test_a_restatement_that_opens_by_itself_goes_to_the_vote_without_the_name(pair, cast, run_jobs):
    add_family(HIDDEN.replace("AAA", "CCC"), "private")
    run_jobs()
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    correction = Correction.objects.get()
    refer_to_committee(cast.staff, correction, correction.revision, "A client of HIDDEN found it.")
    run_jobs()
    assert Proposal.objects.values_list("state", "reason").get() == (
        "voting",
        "A client of (a private index) found it.",
    )
