"""It is Saturday 2024-01-13, so a consultation of 28 days ends on 2024-02-10."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from governance.catalogue.models import Index
from governance.oversight import consulting, drafting
from governance.oversight.models import Answer
from tests.support.committee import NOT_MATERIAL, amendment, studied, submitted, vote


@pytest.fixture
def proposal(pair, cast):
    return submitted(cast.admin, amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", is_material=True))


def answer(client, proposal, **fields):
    data = {"sender": "A fund", "email": "fund@example.com", "text": "Too <b>much</b>."} | fields
    return client.post(f"/consultations/{proposal.pk}/", data)


def test_a_material_change_is_consulted_on_before_its_vote(proposal, cast, client, move_clock, tick):
    assert proposal.title in client.get("/").text
    answer(client, proposal)
    answer(client, proposal, sender="A bank", text="Our secret", is_confidential=True)
    assert "Too &lt;b&gt;" not in client.get(f"/consultations/{proposal.pk}/").text

    move_clock("2024-02-10T23:00Z")
    with pytest.raises(ValidationError, match="runs until 2024-02-10"):
        submitted(cast.admin, proposal)
    tick("2024-02-11T01:00Z")
    assert answer(client, proposal).status_code == 400
    with pytest.raises(ValidationError, match="no response yet"):
        submitted(cast.admin, proposal)
    for given in Answer.objects.all():
        consulting.respond(cast.admin, given, f"Noted, {given.sender}.")
    page = client.get(f"/consultations/{proposal.pk}/").text
    assert all(words in page for words in ("Too &lt;b&gt;much", "Noted, A fund.", "1 answer was given in confidence"))
    assert not any(words in page for words in ("Our secret", "A bank", "fund@example.com"))

    assert vote(submitted(cast.admin, proposal), *cast.committee).takes_effect == date(2024, 2, 25)
    assert [given["text"] for given in proposal.ballot().content["answers"]] == ["Too <b>much</b>.", "Our secret"]


def test_answers_are_rate_limited(proposal, client, move_clock):
    assert [answer(client, proposal).status_code for _ in range(6)] == [302] * 5 + [429]
    move_clock("2024-01-13T13:05Z")
    assert answer(client, proposal).status_code == 302


def test_an_edit_stops_a_consultation_and_stays_out_of_public_view(proposal, cast, client):
    definition = proposal.terms["definition"].replace("factor: 3", "factor: 7")
    drafting.edit(cast.admin, proposal, proposal.revision, title="Seven times", terms={"definition": definition})
    studied(proposal)
    page = client.get(f"/consultations/{proposal.pk}/").text
    assert "takes no more answers" in page
    assert not any(words in page for words in ("Seven", "<ins>7", "data-chart"))
    assert submitted(cast.admin, proposal).state == "consultation"


def test_a_restricted_index_is_consulted_on_without_its_figures_and_a_private_one_not_in_public(proposal, client):
    path = f"/consultations/{proposal.pk}/"
    assert "data-chart" in client.get(path).text
    Index.objects.filter(code="DOUBLE").update(access="restricted")
    assert ("<ins>3</ins>" in client.get(path).text, "data-chart" in client.get(path).text) == (True, False)
    Index.objects.filter(code="DOUBLE").update(access="private")
    assert (client.get(path).status_code, answer(client, proposal).status_code) == (404, 404)
    assert proposal.title not in client.get("/consultations/").text + client.get("/").text


def test_a_draft_has_no_public_page(pair, cast, client):
    draft = amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", is_material=True)
    assert {client.get(f"/{page}/{draft.pk}/").status_code for page in ("consultations", "minutes")} == {404}


def test_a_termination_cannot_grow_after_its_consultation(pair, cast, move_clock):
    fields = NOT_MATERIAL | {"is_material": True, "effective": date(2024, 6, 28), "family": pair.family}
    ending = drafting.draft(cast.admin, "termination", "The end", {"indices": ["DOUBLE"], "successor": ""}, **fields)
    submitted(cast.admin, ending)
    move_clock("2024-02-11T01:00Z")
    drafting.edit(cast.admin, ending, ending.revision, terms={"indices": ["DOUBLE", "PAIR"]})
    with pytest.raises(ValidationError, match="not about ending PAIR"):
        submitted(cast.admin, ending)
