"""The board, and what staff are shown of corrections. PAIR is AAA + 2 × BBB, and it is Saturday 2024-01-13."""

from datetime import date

import pytest

from governance.marketdata.overrides import override
from governance.oversight.models import Proposal
from governance.publication.actions import release
from tests.support.indices import levels, load_closes

TUESDAY = date(2024, 1, 16)


@pytest.fixture
def board(pair, cast, client, tick):
    """With PAIR held for a jump of BBB, which moves its level too."""
    load_closes("2024-01-16", AAA=53, BBB=260)
    tick("2024-01-16T22:05Z")
    client.force_login(cast.staff)
    return lambda: client.get("/operations/")


def test_a_released_hold_leaves_the_board_before_the_close_has_run(board, cast, run_jobs):
    jump, move = board().context["holds"]
    assert "on 16 Jan 2024, from 26 to 260" in board().text
    release(cast.staff, TUESDAY, jump["cause"], "It is right.")
    assert [hold["cause"] for hold in board().context["holds"]] == [move["cause"]]
    assert "Held for a check" in board().text
    release(cast.staff, TUESDAY, move["cause"], "So is this.")
    assert "is held on" not in board().text
    assert "Held for a check" not in board().text
    run_jobs()
    assert levels("PAIR")["2024-01-16"] == "573.00"


def test_a_hold_comes_back_if_the_close_that_was_entered_is_suspect_too(board, cast, run_jobs):
    override(cast.staff, "prices", "BBB", TUESDAY, 2.6, "A slipped point.")
    assert "BBB moved by +900" not in board().text.partition('id="board"')[0]
    run_jobs()
    assert "BBB moved by -90.0%" in board().context["holds"][0]["message"]


def test_a_late_correction_is_shown_to_staff_and_its_cause_to_the_committee(pair, cast, client, run_jobs):
    override(cast.staff, "prices", "AAA", date(2024, 1, 9), 52.5, "The vendor corrected it.")
    client.force_login(cast.staff)
    assert "being checked against the new data" in client.get("/operations/corrections/").text
    run_jobs()
    assert "being checked against the new data" not in client.get("/operations/corrections/").text
    (duty,) = client.get("/inbox/").context["groups"]["Corrections with the committee"]
    assert duty.title == "DOUBLE, PAIR, from 9 January 2024"

    client.force_login(cast.committee[0])
    page = client.get(Proposal.objects.get().get_absolute_url()).text
    assert all(words in page for words in ("AAA on 9 Jan 2024", "from 52 to 52.5", "The vendor corrected it."))
