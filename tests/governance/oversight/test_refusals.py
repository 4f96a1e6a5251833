"""What nobody gets round, by page or by API. It is Saturday 2024-01-13, and the notice period is 14 days."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from governance.access.actions import add_person, set_roles
from governance.access.models import Role, User
from governance.oversight import drafting
from governance.oversight.models import Proposal, Vote
from tests.support.committee import URGENT, amendment, approved, digest, submitted, vote


class Page:
    def __init__(self, client):
        self.client = client

    def _post(self, person, path, data):
        self.client.force_login(person)
        return self.client.post(path, data, follow=True).text

    def vote(self, person, proposal, digest, choice="for"):
        data = {"digest": digest, "choice": choice, "has_conflict": choice == "conflict", "reason": "My reason"}
        return self._post(person, f"/proposals/{proposal.pk}/vote/", data)

    def submit(self, person, proposal):
        return self._post(person, f"/proposals/{proposal.pk}/submit/", {"number": proposal.revision})

    def retitle(self, person, proposal, revision, title):
        data = {"revision": revision, "title": title, "reason": "Why", "effective": "2024-02-01"}
        return self._post(
            person, f"/proposals/{proposal.pk}/edit/", data | {"is_material": False, "materiality": "Small"}
        )


class Api(Page):
    def _send(self, person, method, path, data):
        self.client.force_login(person)
        return getattr(self.client, method)(f"/api/v1/proposals/{path}", data, content_type="application/json").text

    def vote(self, person, proposal, digest, choice="for"):
        return self._send(
            person, "post", f"{proposal.pk}/votes/", {"digest": digest, "choice": choice, "reason": "Mine"}
        )

    def submit(self, person, proposal):
        return self._send(person, "post", f"{proposal.pk}/submission/", {"revision": proposal.revision})

    def retitle(self, person, proposal, revision, title):
        return self._send(person, "patch", f"{proposal.pk}/", {"revision": revision, "title": title})


@pytest.fixture(params=[Page, Api])
def way(request, client):
    return request.param(client)


def tripling(cast, effective="2024-02-01", **fields):
    return amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", effective, **fields)


@pytest.fixture
def proposal(pair, cast):
    return submitted(cast.admin, tripling(cast))


def state(proposal):
    return Proposal.objects.get(pk=proposal.pk).state


def test_three_members_approve(way, proposal, cast):
    for member in cast.committee:
        assert state(proposal) == "voting"
        way.vote(member, proposal, digest(proposal))
    assert state(proposal) == "approved"


def test_nobody_votes_on_what_they_proposed_or_edited(way, pair, cast):
    editor = cast.committee[0]
    set_roles(cast.admin, cast.admin, [Role.ADMIN, Role.COMMITTEE])
    set_roles(cast.admin, editor, [Role.ADMIN, Role.COMMITTEE])
    proposal = tripling(cast)
    drafting.edit(editor, proposal, proposal.revision, title="Three times")
    submitted(cast.admin, proposal)
    for author in (cast.admin, editor):
        assert "your own work" in way.vote(author, proposal, digest(proposal))
    assert not Vote.objects.exists()


def test_nobody_votes_twice(way, proposal, cast):
    vote(proposal, cast.committee[0])
    assert "You have voted" in way.vote(cast.committee[0], proposal, digest(proposal), "against")
    assert Vote.objects.get().choice == "for"


def test_a_conflict_bars_the_vote_in_this_round_and_the_next(way, proposal, cast):
    member = cast.committee[0]
    way.vote(member, proposal, digest(proposal), "conflict")
    assert "declared a conflict" in way.vote(member, proposal, digest(proposal))
    drafting.edit(cast.admin, proposal, proposal.revision, title="Three times")
    submitted(cast.admin, proposal)
    assert "not in the electorate" in way.vote(member, proposal, digest(proposal))
    assert Vote.objects.get().choice == "conflict"


def test_the_page_takes_no_vote_from_someone_who_admits_a_conflict(proposal, cast, client):
    client.force_login(cast.committee[0])
    data = {"digest": digest(proposal), "choice": "for", "has_conflict": True}
    assert "Declare it instead" in client.post(f"/proposals/{proposal.pk}/vote/", data).text
    assert not Vote.objects.exists()


def test_only_those_with_the_role_now_and_when_it_opened_vote(way, proposal, cast):
    set_roles(cast.admin, cast.committee[0], [Role.STAFF])
    newcomer = add_person(cast.admin, email="new@example.com", name="New member", roles=[Role.COMMITTEE])
    for person in (cast.admin, cast.staff, cast.client, cast.committee[0]):
        assert "needs the role" in way.vote(person, proposal, digest(proposal))
    assert "not in the electorate" in way.vote(newcomer, proposal, digest(proposal))
    assert not Vote.objects.exists()


def test_being_a_superuser_gives_nothing(way, proposal, cast, monkeypatch):
    monkeypatch.setattr(User, "is_superuser", True, raising=False)
    monkeypatch.setattr(User, "is_staff", True, raising=False)
    nobody = add_person(cast.admin, email="super@example.com", name="Superuser", roles=[])
    assert "needs the role" in way.vote(nobody, proposal, digest(proposal))
    assert way.client.get("/admin/").status_code == 404
    assert not Vote.objects.exists()


def test_an_edit_voids_the_votes_and_a_stale_page_is_refused(way, proposal, cast):
    first, second, third = cast.committee
    read = digest(vote(proposal, first, second))
    way.retitle(cast.admin, proposal, proposal.revision, "Three times")
    assert "not open for voting" in way.vote(third, proposal, read)
    submitted(cast.admin, Proposal.objects.get())
    assert "has changed since you opened it" in way.vote(third, proposal, read)
    way.vote(third, proposal, digest(proposal))
    assert state(proposal) == "voting"


def test_a_change_behind_the_sites_back_takes_no_vote(way, proposal, cast):
    Proposal.objects.update(terms=proposal.terms | {"guideline": "Slipped in"})
    assert "has changed" in way.vote(cast.committee[0], proposal, digest(proposal))
    assert not Vote.objects.exists()


def test_two_editors_cannot_overwrite_each_other(way, pair, cast):
    proposal = tripling(cast)
    opened = proposal.revision
    way.retitle(cast.admin, proposal, opened, "First")
    assert "Someone has edited" in way.retitle(cast.admin, proposal, opened, "Second")
    assert Proposal.objects.get().title == "First"


@pytest.mark.parametrize(
    ("effective", "fields", "words"),
    [
        ("2024-01-26", {}, "only from 27 January 2024"),
        ("2024-01-12", {}, "a day that is published"),
        ("2024-01-12", URGENT, "The first that is not is 13 January 2024"),
    ],
)
def test_no_effect_inside_the_notice_period_or_on_a_published_day(way, pair, cast, effective, fields, words):
    proposal = tripling(cast, effective, **fields)
    assert words in way.submit(cast.admin, proposal)
    assert state(proposal) == "draft"


@pytest.mark.parametrize(("effective", "fields"), [("2024-01-27", {}), ("2024-01-13", URGENT)])
def test_the_first_day_that_is_allowed(way, pair, cast, effective, fields):
    proposal = tripling(cast, effective, **fields)
    way.submit(cast.admin, proposal)
    assert vote(proposal, *cast.committee).takes_effect == date.fromisoformat(effective)


def test_an_approved_version_cannot_be_edited(way, pair, cast):
    proposal = approved(cast, tripling(cast))
    answer = way.retitle(cast.admin, proposal, proposal.revision, "Later")
    assert "be edited" in answer or "Approved" in answer
    assert Proposal.objects.get().title == proposal.title


def test_only_an_admin_submits(way, pair, cast):
    proposal = tripling(cast)
    assert "needs the role admin" in way.submit(cast.committee[0], proposal)


def test_one_open_amendment_at_a_time(proposal, cast):
    with pytest.raises(ValidationError, match="one open amendment"):
        drafting.draft_amendment(cast.admin, proposal.family)
