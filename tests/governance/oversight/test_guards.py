"""Rules that the pages never offer a way round, asked of the actions themselves. It is Saturday 2024-01-13."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from governance.catalogue.models import Index
from governance.oversight import consulting, lists, reviews
from governance.oversight.models import Answer, Proposal
from tests.governance.oversight.test_consultations import answer
from tests.governance.oversight.test_edges import tripling
from tests.governance.oversight.test_kinds import LISTED, components
from tests.support.committee import approved, submitted, vote
from tests.support.indices import add_family


def test_only_a_member_signs_off_a_review(pair, cast):
    review = reviews.call_review(cast.admin, pair.family, date(2024, 2, 1))
    with pytest.raises(PermissionDenied):
        reviews.sign_off(cast.admin, review, "All is well.", wants_change=False)


def test_no_vote_counts_after_the_deadline_even_before_the_scheduler_has_noticed(pair, cast, move_clock):
    proposal = submitted(cast.admin, tripling(cast))
    move_clock("2024-01-27T12:10Z")
    with pytest.raises(ValidationError, match="not open for voting"):
        vote(proposal, cast.committee[0])


def test_a_vote_is_bound_to_the_study_too(pair, cast):
    proposal = submitted(cast.admin, tripling(cast))
    Proposal.objects.update(study=proposal.study | {"indices": []})
    with pytest.raises(ValidationError, match="has changed"):
        vote(proposal, cast.committee[0])


def test_only_an_admin_responds_and_an_answer_that_is_set_aside_is_not_published(pair, cast, client):
    proposal = submitted(cast.admin, tripling(cast, is_material=True))
    answer(client, proposal, text="Cheap watches")
    with pytest.raises(PermissionDenied):
        consulting.respond(cast.staff, Answer.objects.get(), "Noted.")
    consulting.respond(cast.admin, Answer.objects.get(), "It is spam.", set_aside=True)
    assert "Cheap watches" not in client.get(f"/consultations/{proposal.pk}/").text


def test_a_private_index_has_no_public_minute(pair, cast, client):
    path = f"/minutes/{approved(cast, tripling(cast)).pk}/"
    assert client.get(path).status_code == 200
    Index.objects.filter(code="DOUBLE").update(access="private")
    assert client.get(path).status_code == 404


def test_a_list_that_a_launched_index_holds_is_not_stored_without_a_vote(pair, cast):
    components("2024-01-08", "AAA", "BBB")
    add_family(LISTED)
    with pytest.raises(ValidationError, match="has to be proposed"):
        lists.store_list(cast.admin, "TWO", date(2024, 1, 19), [("CCC", None)])
