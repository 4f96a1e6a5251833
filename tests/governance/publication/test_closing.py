"""History in one run, then a checked close each day. The arithmetic is in `tests.support.indices`."""

from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied, ValidationError

from governance.catalogue.models import Index
from governance.publication.actions import release
from governance.publication.models import Level, Standing
from governance.publication.verification import verify_levels
from tests.support.indices import FIRST_WEEK, INSTRUMENTS, PAIR, add_family, levels, load, load_closes

TUESDAY = "2024-01-16"


def standing(code="PAIR"):
    return Standing.objects.get(index__code=code)


def test_history_is_one_run_and_reaches_the_index_built_on_it(pair):
    assert list(levels("PAIR").values()) == ["100.00", "102.00", "104.00", "103.00", "105.00"]
    # 100 × (1 + 2 × 2/100) = 104, then 104 × (1 + 2 × 2/102) = 108.078
    assert list(levels("DOUBLE").values())[:3] == ["100.00", "104.00", "108.08"]
    assert [run.kind for run in pair.runs.all()] == ["history"]
    assert (standing().state, standing().level, standing().day_change) == ("published", "105.00", 105 / 103 - 1)


def test_a_day_is_published_at_its_close_and_not_before(pair, tick):
    load_closes(TUESDAY, AAA=54, BBB=27)
    tick("2024-01-16T21:59Z")
    assert TUESDAY not in levels("PAIR")
    tick("2024-01-16T22:00Z")
    assert levels("PAIR")[TUESDAY] == "108.00"
    assert TUESDAY in levels("DOUBLE")
    assert "2024-01-15" not in levels("PAIR")


def test_late_data_means_waiting_and_wakes_the_close(pair, tick, run_jobs):
    load_closes(TUESDAY, AAA=54)
    tick("2024-01-16T22:30Z")
    assert (standing().state, standing("DOUBLE").state) == ("waiting", "waiting")
    assert "BBB has no close of 2024-01-16" in standing().obstacles[0]["message"]
    load_closes(TUESDAY, BBB=27)
    run_jobs()
    assert levels("PAIR")[TUESDAY] == "108.00"
    assert (standing().state, standing("DOUBLE").state) == ("published", "published")
    verify_levels()


def test_after_the_cut_off_a_missing_close_holds_that_day_and_the_later_ones(pair, cast, tick, run_jobs):
    load_closes(TUESDAY, AAA=54)
    load_closes("2024-01-17", AAA=55, BBB=27)
    tick("2024-01-17T22:00Z")
    assert standing().state == "held"
    assert max(levels("PAIR")) == max(levels("DOUBLE")) == "2024-01-12"

    cause = standing().obstacles[0]["cause"]
    with pytest.raises(PermissionDenied):
        release(cast.admin, date(2024, 1, 16), cause, "Halted")
    with pytest.raises(ValidationError, match="Say why"):
        release(cast.staff, date(2024, 1, 16), cause, " ")
    release(cast.staff, date(2024, 1, 16), cause, "Halted")
    run_jobs()
    assert (levels("PAIR")[TUESDAY], levels("PAIR")["2024-01-17"]) == ("106.00", "109.00")
    assert pair.levels.get(day=TUESDAY).working["carried"] == [["price", "BBB", 26, "2024-01-12"]]
    verify_levels()


def test_a_suspect_close_is_held_at_once_and_a_release_covers_only_that_value(pair, cast, tick, run_jobs):
    load_closes(TUESDAY, AAA=53, BBB=2600)
    tick("2024-01-16T22:00Z")
    assert [obstacle["cause"].split()[0] for obstacle in standing().obstacles] == ["suspect", "move"]
    release(cast.staff, date(2024, 1, 16), standing().obstacles[0]["cause"], "It did rise")
    load_closes(TUESDAY, AAA=78, BBB=14)  # 106 in all, but by two moves of over 40%
    run_jobs()
    assert sorted(obstacle["instrument"] for obstacle in standing().obstacles) == ["AAA", "BBB"]
    assert TUESDAY not in levels("PAIR")


def test_days_missed_in_an_outage_are_caught_up_in_order(pair, tick):
    for day, close in ((16, 54), (17, 55), (18, 56)):
        load_closes(f"2024-01-{day}", AAA=close, BBB=26)
    tick("2024-01-19T08:00Z")
    assert list(levels("PAIR").values())[-3:] == ["106.00", "107.00", "108.00"]
    verify_levels()


def test_a_close_that_runs_again_adds_nothing(pair, run_jobs):
    count = Level.objects.count()
    add = load_closes("2024-01-12", CCC=13)
    run_jobs()
    assert not add.is_repeat
    assert Level.objects.count() == count


def test_an_index_says_what_it_needs_and_waits_where_its_data_ends(db, tick, move_clock):
    move_clock("2024-06-01T12:00Z")
    add_family(PAIR)
    tick("2024-06-01T12:00Z")
    assert standing().obstacles[0]["message"] == "It needs the closes of AAA and the closes of BBB."
    load(instruments=INSTRUMENTS, prices=FIRST_WEEK.replace("52,26", "520,26"))
    tick("2024-06-01T12:01Z")
    assert levels("PAIR")["2024-01-10"] == "572.00"  # history has no holds, and reports its findings
    assert [finding["day"] for finding in Index.objects.get().runs.get().findings] == ["2024-01-10", "2024-01-11"]
    assert standing().state == "waiting"
    assert "end on 2024-01-12" in standing().obstacles[0]["message"]


def test_history_leaves_a_day_before_its_cut_off_to_the_checks(db, tick, move_clock):
    move_clock("2024-01-12T22:30Z")
    load(instruments=INSTRUMENTS, prices=FIRST_WEEK.replace("53,26", "53,"))
    add_family(PAIR)
    tick("2024-01-12T22:30Z")
    assert (max(levels("PAIR")), standing().state) == ("2024-01-11", "waiting")


def test_the_close_follows_its_own_zone_into_summer_time(db, tick, move_clock):
    move_clock("2024-03-08T20:00Z")
    load(instruments=INSTRUMENTS, prices="date,AAA,BBB\n2024-03-07,50,25\n2024-03-08,51,25\n2024-03-11,52,25\n")
    in_new_york = '    close: {time: "16:30", zone: America/New_York}\n    base:'
    add_family(PAIR.replace("2024-01-08", "2024-03-07").replace("    base:", in_new_york))
    for moment, last in (("08T21:29", "07"), ("08T21:30", "08"), ("11T20:29", "08"), ("11T20:30", "11")):
        tick(f"2024-03-{moment}Z")
        assert max(levels("PAIR")) == f"2024-03-{last}"
    verify_levels()


def test_a_fund_day_is_skipped_only_after_its_cut_off(db, tick, move_clock):
    move_clock("2024-01-13T12:00Z")
    load(instruments=INSTRUMENTS.replace("XNYS", ""), prices=FIRST_WEEK)
    add_family(PAIR.replace("{exchanges: [XNYS]}", "{priced: [AAA, BBB]}\n    close: {cut_off_hours: 48}"))
    load_closes("2024-01-15", AAA=53)
    load_closes(TUESDAY, AAA=54, BBB=27)
    tick("2024-01-17T21:59Z")
    assert (max(levels("PAIR")), standing().state) == ("2024-01-12", "waiting")
    tick("2024-01-17T22:00Z")
    assert list(levels("PAIR"))[-2:] == ["2024-01-12", TUESDAY]


def test_staff_hear_of_a_fund_day_that_is_skipped(cast, tick, move_clock):
    move_clock("2024-01-13T12:00Z")
    load(instruments=INSTRUMENTS.replace("XNYS", ""), prices=FIRST_WEEK)
    add_family(PAIR.replace("{exchanges: [XNYS]}", "{priced: [AAA, BBB]}"))
    tick("2024-01-16T09:59Z")
    assert not mail.outbox
    for moment in ("2024-01-16T10:00Z", "2024-01-16T22:00Z"):
        tick(moment)
    subjects = [message.subject for message in mail.outbox if message.to == [cast.staff.email]]
    assert subjects == ["PAIR has no level on 2024-01-15"]


def test_a_release_does_not_end_the_wait_of_an_index_with_a_later_cut_off(pair, cast, tick):
    add_family(PAIR.replace("PAIR", "PATIENT").replace("    base:", "    close: {cut_off_hours: 20}\n    base:"))
    tick("2024-01-13T12:10Z")
    load_closes(TUESDAY, AAA=54)
    tick("2024-01-17T10:00Z")
    release(cast.staff, date(2024, 1, 16), "missing BBB", "It is not in yet.")
    load_closes(TUESDAY, CCC=12)
    tick("2024-01-17T10:10Z")
    assert (standing().state, standing("PATIENT").state) == ("published", "waiting")


def test_a_fall_beyond_the_limit_is_held_like_a_rise(pair, tick):
    load_closes(TUESDAY, AAA=42, BBB=21)  # from 105 to 84, with neither close suspect
    tick("2024-01-16T22:00Z")
    assert [obstacle["cause"] for obstacle in standing().obstacles] == ["move PAIR 84.00"]
    assert TUESDAY not in levels("PAIR")


def test_the_report_on_a_history_names_a_series_that_has_stopped(db, tick, move_clock):
    move_clock("2024-06-01T12:00Z")
    load(instruments=INSTRUMENTS, prices=FIRST_WEEK + "".join(f"2024-01-{day},53,,12\n" for day in range(16, 32)))
    add_family(PAIR)
    tick("2024-06-01T12:00Z")
    (finding,) = Index.objects.get().runs.get().findings
    assert finding["message"] == "BBB is still valued at its close of 2024-01-12 on 2024-01-31."
