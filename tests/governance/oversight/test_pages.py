"""Proposals and complaints through their forms. PAIR is AAA + 2 × BBB, and it is Saturday 2024-01-13."""

from datetime import date

import pytest

from governance.catalogue.models import Index
from governance.oversight.complaints import complain
from governance.oversight.models import Proposal
from tests.support.committee import amendment
from tests.support.indices import load


@pytest.fixture
def adjust(pair, cast, client):
    def post(code="PAIR", **terms):
        client.force_login(cast.staff)
        fields = {"revision": 1, "title": "BBB", "reason": "It is halted.", "effective": "2024-01-22", "index": code}
        address = f"/methodologies/{Index.objects.get(code=code).family_id}/propose/adjustment/"
        return client.post(address, fields | {"instrument": "BBB"} | terms)

    return post


def test_an_index_that_is_built_on_another_is_not_adjusted_itself(adjust):
    errors = adjust("DOUBLE", action="remove").context["terms_form"].errors
    assert errors == {"index": ["DOUBLE has no components of its own. Adjust PAIR, on which it is built."]}
    assert not Proposal.objects.exists()


@pytest.mark.parametrize(("action", "field"), [("replace", "other"), ("treat_event", "treatment")])
def test_what_a_decision_lacks_is_said_by_its_field(adjust, action, field):
    assert list(adjust(action=action).context["terms_form"].errors) == [field]


def test_a_refused_field_far_down_the_form_is_named_at_its_top(adjust):
    page = adjust(action="remove", effective="0024-01-22").text
    assert 'Look at <a href="#id_effective">Applied from the open of</a>' in page


def test_an_adjustment_drops_what_is_hidden_and_shows_the_close_with_and_without_it(adjust, client, run_jobs):
    adjust(action="reprice", price="20", other="CCC", treatment="ignore")
    run_jobs()
    proposal = Proposal.objects.get()
    assert (proposal.terms["other"], proposal.terms["treatment"]) == ("", "")
    page = client.get(proposal.get_absolute_url()).text
    assert "would be <strong>93.00</strong> instead of 105.00" in page  # 53 + 2 × 20
    assert "Share B (BBB)" in page
    assert "Had it always applied" not in page


def test_a_difference_names_an_overlay_by_what_it_does(pair, cast, client):
    proposal = amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3")
    client.force_login(cast.committee[0])
    assert "DOUBLE › Daily leverage › Factor" in client.get(proposal.get_absolute_url()).text


def test_a_complaint_is_offered_only_to_those_who_may_take_it_on(pair, cast, client):
    load(cast.staff, prices="date,CCC\n2024-01-12,13\n")
    complaint = complain(cast.client, subject="Friday", text="Too high.", index=pair, day=date(2024, 1, 12))
    for person, is_offered in ((cast.staff, False), (cast.other_staff, True)):
        client.force_login(person)
        assert ('name="take_on"' in client.get(complaint.get_absolute_url()).text) == is_offered
    client.force_login(cast.client)
    assert "We aim to answer by 12 Feb 2024." in client.get("/inbox/").text
