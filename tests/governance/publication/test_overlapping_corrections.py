"""One difference among others: each goes to those who must decide it, and is put to them once.

PAIR's first week was 100, 102, 104, 103, 105. It is Saturday 2024-01-13.
"""

from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from calculations.market import exchanges
from governance.oversight import drafting
from governance.oversight.models import Proposal
from governance.publication.corrections import actions, work
from governance.publication.models import Correction
from governance.publication.verification import verify_levels
from tests.support.committee import URGENT, approved, vote
from tests.support.indices import INSTRUMENTS, PAIR, add_family, levels, load, load_closes

# Five CCC and two BBB.
OTHER = PAIR.replace("PAIR", "OTHER").replace("AAA", "CCC")
DAILY_FILE = {"prices": "date,AAA,BBB\n2024-01-16,54,26\n", "fx": "date,pair,rate\n2024-01-08,EURUSD,1.1\n"}


def routes():
    return {tuple(sorted(correction.differences)): correction.state for correction in Correction.objects.all()}


@pytest.fixture
def referred(pair, tick):
    load_closes("2024-01-09", AAA=51)
    tick("2024-01-13T12:10Z")
    return Proposal.objects.get()


def test_a_daily_file_with_an_old_rate_does_not_reopen_what_the_committee_left(referred, cast, tick):
    vote(referred, *cast.committee[:2], choice="against")
    tick("2024-01-16T22:00Z")
    load(**DAILY_FILE)
    tick("2024-01-16T22:30Z")
    assert (levels("PAIR")["2024-01-16"], routes()) == ("106.00", {("DOUBLE", "PAIR"): "declined"})
    assert Correction.objects.count() == 1


def test_nor_does_it_void_the_votes_on_a_restatement(referred, cast, tick):
    vote(referred, *cast.committee[:2])
    tick("2024-01-16T22:00Z")
    load(**DAILY_FILE)
    tick("2024-01-16T22:30Z")
    assert vote(referred, cast.committee[2]).is_approved


def test_a_close_that_came_and_was_corrected_between_two_looks_is_not_taken_as_known(referred, cast, tick, monkeypatch):
    vote(referred, *cast.committee[:2], choice="against")
    tick("2024-01-16T22:00Z")
    with monkeypatch.context() as busy:
        busy.setattr(work, "_look_at_new_data", lambda *_: None)
        load(**DAILY_FILE)
        tick("2024-01-16T22:30Z")
    load_closes("2024-01-16", AAA=55)
    tick("2024-01-16T22:40Z")
    assert Correction.objects.get(state="open").differences["PAIR"] == [["2024-01-16", "106.00", "107.00"]]


def test_an_index_that_demands_every_restatement_takes_no_other_past_the_committee(pair, run_jobs):
    add_family(OTHER.replace("    base:", "    restate_every_error: true\n    base:"))
    run_jobs()
    load_closes("2024-01-09", BBB=24)
    run_jobs()
    assert routes() == {("OTHER",): "open", ("DOUBLE", "PAIR"): "referred"}


def test_an_old_error_in_one_index_does_not_take_a_fresh_one_in_another_to_the_committee(pair, run_jobs):
    add_family(OTHER)
    run_jobs()
    load(prices="date,AAA,CCC\n2024-01-09,,11\n2024-01-12,54,\n")
    run_jobs()
    assert routes() == {("OTHER",): "referred", ("DOUBLE", "PAIR"): "open"}


def test_one_error_in_two_indices_is_one_correction(pair, run_jobs):
    add_family(OTHER)
    run_jobs()
    load_closes("2024-01-12", BBB=27)
    run_jobs()
    assert routes() == {("DOUBLE", "OTHER", "PAIR"): "open"}


def shut(monkeypatch, day):
    opened = exchanges._library_year
    monkeypatch.setattr(exchanges, "_library_year", lambda *key: opened(*key) & (exchanges._days_of(key[1]) != day))


def test_an_agreement_on_a_calendar_restates_no_difference_that_nobody_has_seen(pair, cast, run_jobs, monkeypatch):
    shut(monkeypatch, date(2024, 1, 11))
    correction = actions.open_correction(cast.staff, pair, date(2024, 1, 11), "calendar", "A holiday was missing.")
    run_jobs()
    correction.refresh_from_db()
    actions.agree_to_restate(cast.other_staff, correction, correction.revision)
    load_closes("2024-01-09", AAA=51)
    run_jobs()
    assert (levels("PAIR")["2024-01-09"], routes()) == ("102.00", {("DOUBLE", "PAIR"): "referred"})
    assert Correction.objects.count() == 1


def test_nor_one_that_a_second_change_of_the_calendar_has_brought(pair, cast, run_jobs, monkeypatch):
    shut(monkeypatch, date(2024, 1, 11))
    correction = actions.open_correction(cast.staff, pair, date(2024, 1, 11), "calendar", "A holiday was missing.")
    run_jobs()
    correction.refresh_from_db()
    actions.agree_to_restate(cast.other_staff, correction, correction.revision)
    shut(monkeypatch, date(2024, 1, 9))
    run_jobs()
    assert (levels("PAIR")["2024-01-09"], routes()) == ("102.00", {("DOUBLE", "PAIR"): "referred"})


def test_a_correction_that_cannot_be_calculated_goes_on_once_the_data_is_mended(pair, cast, run_jobs):
    load(instruments=INSTRUMENTS.replace("B,USD", "B,EUR"))  # and there is no rate for euros
    run_jobs()
    correction = actions.open_correction(cast.staff, pair, date(2024, 1, 11), "calculation", "It looks wrong.")
    run_jobs()
    assert Correction.objects.get(pk=correction.pk).error
    load(instruments=INSTRUMENTS)
    run_jobs()
    assert [correction.state for correction in Correction.objects.all()] == ["void", "void"]


def test_a_line_spun_off_from_a_replacement_is_watched_too(pair, cast, tick):
    terms = {"index": "PAIR", "instrument": "BBB", "action": "replace", "price": None, "other": "CCC", "treatment": ""}
    fields = {"reason": "BBB can't be traded.", "effective": date(2024, 1, 16), **URGENT}
    approved(cast, drafting.draft(cast.staff, "adjustment", "Replace BBB", terms, **fields), cast.staff)
    load(
        instruments=INSTRUMENTS + "DDD,Share D,USD,XNYS,US\n",
        events="ex_date,instrument,type,amount,currency,ratio,other\n2024-01-17,CCC,spin_off,3,USD,1,DDD\n",
        prices="date,AAA,BBB,CCC,DDD\n2024-01-16,53,26,12,\n2024-01-17,53,26,9,3\n",
    )
    tick("2024-01-17T22:00Z")
    load_closes("2024-01-17", DDD=3.3)
    tick("2024-01-17T23:00Z")
    # 52/12 shares of DDD gain 0.3 each.
    assert Correction.objects.get().differences["PAIR"] == [["2024-01-17", "105.00", "106.30"]]
    verify_levels()


def test_staff_are_told_when_the_search_for_differences_fails(pair, cast, run_jobs, monkeypatch):
    monkeypatch.setattr(work, "suspects", lambda *_: 1 / 0)
    load_closes("2024-01-12", AAA=54)
    run_jobs(may_fail=True)
    subjects = [message.subject for message in mail.outbox if message.to == [cast.staff.email]]
    assert subjects == ["Published levels could not be held against new data"]


def test_staff_neither_restate_nor_drop_a_late_error_that_has_come_back_from_the_committee(referred, cast):
    drafting.withdraw(cast.staff, referred, "We would rather decide it ourselves.")
    correction = Correction.objects.get(state="open")
    with pytest.raises(ValidationError, match="too late for staff"):
        actions.propose_restatement(cast.staff, correction, correction.revision, "A close was wrong.")
    with pytest.raises(ValidationError, match="only the committee"):
        actions.drop_correction(cast.staff, correction, correction.revision, "It is small.")
