"""PAIR's first week was 100, 102, 104, 103, 105. It is Saturday 2024-01-13."""

from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied, ValidationError

from calculations.market import exchanges
from governance.announcements import drafting as notices
from governance.announcements.checking import check
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.audit.background import enqueue
from governance.audit.log import verify_seals
from governance.catalogue.models import Index
from governance.marketdata.closures import add_closure
from governance.marketdata.suspensions import suspend
from governance.oversight import drafting
from governance.oversight.models import Proposal
from governance.publication import closing
from governance.publication.corrections import actions, work
from governance.publication.holdings import composition_on
from governance.publication.models import CheckedBatch, Correction, Standing
from governance.publication.verification import verify_levels
from tests.support.committee import NOT_MATERIAL, approved, vote
from tests.support.indices import FIRST_WEEK, PAIR, add_family, levels, load, load_closes

EVENTS = "ex_date,instrument,type,amount,currency,ratio,other\n"


def agreed(cast):
    correction = Correction.objects.get(state="open")
    actions.propose_restatement(cast.staff, correction, correction.revision, "A close was wrong.")
    actions.agree_to_restate(cast.other_staff, correction, correction.revision)
    return correction


@pytest.fixture
def restate(cast, run_jobs):
    def by_two_staff():
        correction = agreed(cast)
        run_jobs()
        verify_seals(), verify_levels()
        return Correction.objects.get(pk=correction.pk)

    return by_two_staff


def test_a_corrected_close_is_restated_in_the_basket_and_its_overlay(pair, run_jobs, restate, client, move_clock):
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    # DOUBLE was at 104 × (1 + 4/102) × (1 − 2/104) = 106.00, and gains 4/103 or 6/103.
    assert Correction.objects.get().differences == {
        "PAIR": [["2024-01-12", "105.00", "106.00"]],
        "DOUBLE": [["2024-01-12", "110.12", "112.17"]],
    }
    assert levels("PAIR")["2024-01-12"] == "105.00"
    move_clock("2024-01-13T15:00Z")
    notice = restate().announcement
    assert (levels("PAIR")["2024-01-12"], levels("DOUBLE")["2024-01-12"]) == ("106.00", "112.17")
    assert list(composition_on(pair, date(2024, 1, 12)).prices) == [54, 26]
    assert all(level in client.get(notice.get_absolute_url()).text for level in ("105.00", "106.00", "112.17"))
    assert notice.get_absolute_url() in client.get("/indices/PAIR/").text

    def last_row(**query):
        return client.get("/api/v1/indices/PAIR/levels/", {"format": "csv", **query}).text.splitlines()[-1]

    assert last_row().startswith("2024-01-12,106.00,restated")
    assert last_row(known_at="2024-01-13T14:00Z").startswith("2024-01-12,105.00,live")
    assert Standing.objects.get(index=pair).level == "106.00"


def test_it_takes_a_second_staff_member_who_has_seen_the_same_differences(pair, cast, run_jobs):
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    correction = Correction.objects.get()
    seen = correction.revision
    actions.propose_restatement(cast.staff, correction, seen, "A close was wrong.")
    for person in (cast.staff, cast.admin):
        with pytest.raises(PermissionDenied):
            actions.agree_to_restate(person, correction, seen)
    load_closes("2024-01-12", AAA=55)
    run_jobs()
    with pytest.raises(ValidationError, match="has changed since"):
        actions.agree_to_restate(cast.other_staff, correction, seen)
    assert Correction.objects.get().differences["PAIR"] == [["2024-01-12", "105.00", "107.00"]]


def test_data_that_changes_again_after_the_agreement_is_not_restated_on_it(pair, cast, run_jobs):
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    agreed(cast)
    load_closes("2024-01-12", AAA=60)
    run_jobs()
    assert (Correction.objects.get().state, levels("PAIR")["2024-01-12"]) == ("open", "105.00")


def test_a_search_that_is_made_again_keeps_the_agreement(pair, cast, run_jobs):
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    agreed(cast)
    CheckedBatch.objects.update(number=1)  # as if the worker had died just after it opened the correction
    enqueue("publication.correct")
    run_jobs()
    assert (Correction.objects.get().state, levels("PAIR")["2024-01-12"]) == ("restated", "106.00")


def test_an_index_that_closes_during_a_search_has_only_itself_searched_again(pair, run_jobs, move_clock, monkeypatch):
    twin = add_family(PAIR.replace("PAIR", "TWIN"))
    run_jobs()
    load_closes("2024-01-16", AAA=54, BBB=26)
    move_clock("2024-01-16T22:00Z")
    suspects = work.suspects
    monkeypatch.setattr(work, "suspects", lambda *given: (closing.close_family(twin), suspects(*given))[1])
    work.run_corrections()
    assert dict(CheckedBatch.objects.values_list("index__code", "number")) == {"PAIR": 2, "DOUBLE": 2, "TWIN": 1}


def test_closes_go_on_meanwhile_and_the_restatement_includes_them(pair, tick, restate):
    load(events=EVENTS + "2024-01-12,BBB,stock_dividend,,,0.5,\n")
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert levels("PAIR")["2024-01-16"] == "106.00"
    restate()
    assert list(levels("PAIR").values())[-2:] == ["131.00", "132.00"]  # three BBB
    load_closes("2024-01-17", AAA=55, BBB=26)
    tick("2024-01-17T22:00Z")
    assert levels("PAIR")["2024-01-17"] == "133.00"
    verify_levels()


def test_a_second_restatement_reaches_back_past_the_first(pair, tick, restate):
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    for day, close in (("2024-01-16", 55), ("2024-01-12", 52), ("2024-01-16", 56)):
        load_closes(day, AAA=close)
        tick("2024-01-16T23:00Z")
        restate()
    assert list(levels("PAIR").values())[-2:] == ["104.00", "108.00"]


@pytest.mark.parametrize(
    "files", [{"prices": FIRST_WEEK + "2024-01-16,54,26,12\n"}, {"prices": "date,CCC\n2024-01-09,9\n"}]
)
def test_data_that_changes_no_level_opens_nothing(pair, run_jobs, files):
    load(**files)
    run_jobs()
    assert not Correction.objects.exists()


def test_a_correction_closes_when_the_data_goes_back(pair, run_jobs):
    for close in (54, 53):
        load_closes("2024-01-12", AAA=close)
        run_jobs()
    assert Correction.objects.get().state == "void"


def test_a_late_split_of_a_share_that_has_not_traded_since_corrects_the_holdings(pair, cast, tick, restate):
    suspend(cast.staff, "BBB", date(2024, 1, 13), "Halted")
    load_closes("2024-01-16", AAA=54)
    tick("2024-01-16T22:00Z")
    load(events=EVENTS + "2024-01-16,BBB,split,,,2,\n")
    tick("2024-01-16T23:00Z")
    assert restate().differences == {"PAIR": []}
    load_closes("2024-01-17", AAA=54, BBB=13)
    tick("2024-01-17T22:00Z")
    assert levels("PAIR")["2024-01-17"] == "106.00"


@pytest.fixture
def overtake(monkeypatch):
    """Makes a close of AAA arrive between each calculation and its publication."""
    publish = closing.publish

    def arrange(day, close):
        monkeypatch.setattr(closing, "publish", lambda *given: (load_closes(day, AAA=close), publish(*given))[1])

    return arrange


def test_a_close_that_data_overtakes_is_calculated_again(pair, tick, overtake):
    load_closes("2024-01-16", AAA=54, BBB=26)
    overtake("2024-01-16", 55)
    tick("2024-01-16T22:00Z")
    assert (levels("PAIR")["2024-01-16"], Correction.objects.count()) == ("107.00", 0)


def test_a_history_that_data_overtakes_gets_a_correction(pair, run_jobs, overtake):
    add_family(PAIR.replace("PAIR", "TWIN"))
    overtake("2024-01-12", 54)
    run_jobs()
    assert Correction.objects.get().differences["TWIN"] == [["2024-01-12", "105.00", "106.00"]]


@pytest.mark.parametrize(("day", "state"), [("2024-01-11", "open"), ("2024-01-10", "referred")])
def test_after_two_business_days_the_committee_decides(pair, cast, run_jobs, day, state):
    load_closes(day, AAA=50)
    run_jobs()
    assert Correction.objects.get().state == state
    if state == "referred":
        vote(Proposal.objects.get(), *cast.committee)
        run_jobs()
        assert (Correction.objects.get().state, levels("PAIR")[day]) == ("restated", "102.00")


def test_a_difference_that_the_committee_leaves_never_opens_a_correction_again(pair, cast, tick, restate):
    load_closes("2024-01-09", AAA=51)
    tick("2024-01-13T12:10Z")
    vote(Proposal.objects.get(), *cast.committee[:2], choice="against")
    load(
        prices="date,AAA,BBB,CCC\n2024-01-09,51,25,10\n2024-01-16,54,26,12\n",
        fx="date,pair,rate\n2024-01-08,EURUSD,1.1\n",
    )
    tick("2024-01-16T22:00Z")
    assert (Correction.objects.get().state, levels("PAIR")["2024-01-09"]) == ("declined", "102.00")
    load_closes("2024-01-16", AAA=55)
    tick("2024-01-16T23:00Z")
    restate()
    assert (levels("PAIR")["2024-01-09"], levels("PAIR")["2024-01-16"]) == ("102.00", "107.00")


def test_a_vote_that_lapses_is_no_decision_to_leave_a_wrong_level(pair, tick):
    load_closes("2024-01-09", AAA=51)
    tick("2024-01-13T12:10Z")
    tick("2024-01-28T12:00Z")
    assert (Proposal.objects.get().state, Correction.objects.get().state) == ("rejected", "open")


def test_a_definition_can_demand_every_restatement(pair, cast, run_jobs, restate):
    add_family(
        PAIR.replace("PAIR", "STRICT")
        .replace("AAA", "CCC")
        .replace("    base:", "    restate_every_error: true\n    base:")
    )
    run_jobs()
    load_closes("2024-01-09", CCC=11)
    run_jobs()
    correction = Correction.objects.get()
    with pytest.raises(ValidationError, match="nothing to decide"):
        actions.refer_to_committee(cast.staff, correction, correction.revision, "Leave it")
    restate()
    assert levels("STRICT")["2024-01-09"] == "105.00"


def test_a_day_that_was_no_calculation_day_loses_its_level(pair, cast, run_jobs, restate):
    add_closure(cast.admin, "XNYS", date(2024, 1, 11), "It was shut.")
    run_jobs()
    assert restate().differences["PAIR"] == [["2024-01-11", "103.00", ""]]
    assert "2024-01-11" not in levels("PAIR") | levels("DOUBLE")
    assert pair.levels.filter(day="2024-01-11", published="103.00").exists()


def test_staff_open_a_correction_after_the_calendar_library_has_changed(pair, cast, run_jobs, monkeypatch):
    opened = exchanges._library_year
    monkeypatch.setattr(
        exchanges, "_library_year", lambda *key: opened(*key) & (exchanges._days_of(key[1]) != date(2024, 1, 11))
    )
    correction = actions.open_correction(
        cast.staff, pair, date(2024, 1, 11), "calendar", "The calendar had a holiday wrong."
    )
    run_jobs()
    correction.refresh_from_db()
    actions.agree_to_restate(cast.other_staff, correction, correction.revision)
    run_jobs()
    assert "2024-01-11" not in levels("PAIR")
    verify_levels()


def test_an_error_in_a_definition_is_restated_by_the_amendment_that_corrects_it(pair, cast, run_jobs):
    double = pair.dependants.get()
    correction = actions.open_correction(
        cast.staff, double, date(2024, 1, 12), "definition", "The factor was mistyped."
    )
    proposal = drafting.draft_amendment(cast.admin, double.family, correction)
    terms = {"definition": proposal.terms["definition"].replace("factor: 2", "factor: 1")}
    drafting.edit(cast.admin, proposal, proposal.revision, terms=terms, **NOT_MATERIAL)
    approved(cast, proposal)
    run_jobs()
    assert list(levels("DOUBLE").values())[-2:] == ["106.00", "108.06"]  # 106 × 105/103
    assert Correction.objects.get().state == "restated"
    verify_levels()


def test_wrong_decimals_are_restated_although_no_unrounded_level_changes(pair, cast, run_jobs):
    double = pair.dependants.get()
    correction = actions.open_correction(cast.staff, double, date(2024, 1, 12), "definition", "It has three decimals.")
    proposal = drafting.draft_amendment(cast.admin, double.family, correction)
    terms = {"definition": proposal.terms["definition"].replace("decimals: 2", "decimals: 3")}
    drafting.edit(cast.admin, proposal, proposal.revision, terms=terms, **NOT_MATERIAL)
    approved(cast, proposal)
    run_jobs()
    # 104 × 106/102 × 102/104 × 107/103 = 110.1165
    assert Correction.objects.get().differences == {"DOUBLE": [["2024-01-12", "110.12", "110.117"]]}
    assert levels("DOUBLE")["2024-01-12"] == "110.117"
    verify_levels()


def test_the_history_tab_names_no_private_index_in_the_reason_of_a_restatement(pair, cast, run_jobs, client):
    add_family(PAIR.replace("PAIR", "HIDDEN").replace("Pair", "Hidden").replace("Two", "Hidden"), "private")
    run_jobs()
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    correction = Correction.objects.get()
    actions.propose_restatement(cast.staff, correction, correction.revision, "A close was wrong, in HIDDEN too.")
    actions.agree_to_restate(cast.other_staff, correction, correction.revision)
    run_jobs()
    assert "A close was wrong, in (a private index) too." in client.get("/indices/PAIR/history/").text
    client.force_login(cast.staff)
    assert "A close was wrong, in HIDDEN too." in client.get("/indices/PAIR/history/").text


def test_staff_are_mailed_once_of_a_hold_and_the_board_shows_its_cause_once(pair, cast, tick, client):
    add_family(PAIR.replace("PAIR", "TWIN"))
    tick("2024-01-13T12:10Z")
    load_closes("2024-01-16", AAA=54)
    tick("2024-01-17T10:00Z")
    load_closes("2024-01-16", CCC=12)
    tick("2024-01-17T11:00Z")
    subjects = sorted(message.subject for message in mail.outbox if message.to == [cast.staff.email])
    assert subjects == [f"The close of {code} on 2024-01-16 is held" for code in ("PAIR", "TWIN")]
    client.force_login(cast.staff)
    assert client.get("/operations/").text.count("Release as it is") == 1
    client.post("/operations/holds/", {"day": "2024-01-16", "cause": "missing BBB", "reason": "No trade that day"})
    tick("2024-01-17T11:10Z")
    assert levels("PAIR")["2024-01-16"] == levels("TWIN")["2024-01-16"] == "106.00"


def test_a_reviews_result_is_secret_and_holds_its_rebalance_until_it_is_published(pair, cast, tick, client):
    sizes = {"08": (3, 2, 1), "16": (1, 2, 3)}
    rows = (
        f"2024-01-{day},{name},{size}\n"
        for day in sizes
        for name, size in zip(("AAA", "BBB", "CCC"), sizes[day], strict=True)
    )
    load(universe="date,instrument,size\n" + "".join(rows))
    schedule = "{review: {day: tuesday, nth: 3}, adopt_after_days: 1}"
    ranked = "{method: ranked, rank_by: size, count: 2}\n      rebalance: " + schedule
    add_family(PAIR.replace("PAIR", "TOP").replace(PAIR.split("selection: ")[1].splitlines()[0], ranked))
    tick("2024-01-13T12:10Z")
    load(prices="date,AAA,BBB,CCC\n2024-01-16,54,26,12\n2024-01-17,55,26,12\n")
    tick("2024-01-16T22:00Z")
    draft = Draft.objects.get()
    client.force_login(cast.staff)
    assert "review result of TOP" in client.get("/operations/calendar/").text
    client.logout()
    tick("2024-01-17T22:00Z")
    assert (max(levels("TOP")), Standing.objects.get(index__code="TOP").state) == ("2024-01-16", "held")
    for path in ("/indices/TOP/composition/", "/announcements/", "/api/v1/indices/TOP/composition/"):
        assert "CCC" not in client.get(path).text
    check(cast.staff, draft.announcement, Preview(draft).fingerprint)
    tick("2024-01-17T22:10Z")
    assert composition_on(Index.objects.get(code="TOP"), date(2024, 1, 17)).instruments == ["BBB", "CCC"]


def test_a_search_for_differences_that_failed_is_made_again(pair, tick, run_jobs, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr("governance.publication.jobs.run_corrections", lambda: 1 / 0)
        load_closes("2024-01-12", AAA=54)
        run_jobs(may_fail=True)
    assert not Correction.objects.exists()
    tick("2024-01-13T12:10Z")
    assert Correction.objects.get().state == "open"


def test_a_restatement_that_changes_an_announced_review_holds_it_for_a_new_notice(pair, cast, tick, restate):
    def sizes(day, *names):
        load(universe="date,instrument,size\n" + "".join(f"{day},{name},{3 - n}\n" for n, name in enumerate(names)))

    sizes("2024-01-08", "AAA", "BBB", "CCC")
    sizes("2024-01-16", "CCC", "BBB", "AAA")
    schedule = "{review: {day: tuesday, nth: 3}, adopt_after_days: 1}"
    ranked = "{method: ranked, rank_by: size, count: 2}\n      rebalance: " + schedule
    add_family(PAIR.replace("PAIR", "TOP").replace(PAIR.split("selection: ")[1].splitlines()[0], ranked))
    tick("2024-01-13T12:10Z")
    load(prices="date,AAA,BBB,CCC\n2024-01-16,54,26,12\n2024-01-17,55,26,12\n")
    tick("2024-01-16T22:00Z")
    check(cast.staff, Draft.objects.get().announcement, Preview(Draft.objects.get()).fingerprint)
    sizes("2024-01-16", "CCC", "AAA", "BBB")
    tick("2024-01-16T23:00Z")
    restate()
    tick("2024-01-17T22:00Z")
    assert Draft.objects.get().note == "The result has changed."
    assert Standing.objects.get(index__code="TOP").state == "held"


def test_cancelling_an_event_that_has_been_applied_opens_a_correction(pair, cast, tick, restate):
    load(events=EVENTS + "2024-01-16,BBB,stock_dividend,,,0.25,\n")
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert levels("PAIR")["2024-01-16"] == "119.00"  # two and a half BBB
    draft = notices.next_draft(notice := Announcement.objects.get(kind="corporate_action"))
    notices.write_withdrawal(draft, note="The issuer has called it off.")
    notices.save_draft(cast.staff, draft, notices.stamp_of(notice))
    check(cast.other_staff, notice, Preview(Draft.objects.get()).fingerprint)
    tick("2024-01-16T23:00Z")
    assert restate().differences["PAIR"] == [["2024-01-16", "119.00", "106.00"]]
