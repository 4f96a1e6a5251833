"""Calendars and schedules. In 2024, 1 January and 1 April are Mondays, and 29 February is a Thursday."""

from datetime import date

import pytest

from tests.support.markets import (
    adoptions,
    amendment,
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    family,
    index,
    market,
    run,
    underlying,
)

FIRST = "2024-01-02"


def year(**data):
    return market({"A": [10] * 130, "B": 10}, start=FIRST, listed={"B": "USD,XLON,GB"}, **data)


def adoption_days(schedule, closures=(), until=date(2024, 4, 30), **rules):
    rules = index(basket("A", "B", rebalance=schedule), start=FIRST, **rules)
    return [when[5:] for when in adoptions(run(rules, year(closures=closures), until=until))][1:]


@pytest.mark.parametrize(
    ("review", "expected"),
    [
        ({"day": "first"}, ["02-01", "03-01", "04-01"]),
        ({"day": "last"}, ["01-31", "02-29", "03-29", "04-30"]),
        ({"day": "last", "months": [3, 6]}, ["03-29"]),
        ({"day": "friday", "nth": 3}, ["01-19", "02-16", "03-15", "04-19"]),
        ({"day": "monday", "nth": 1}, ["02-05", "03-04", "04-01"]),
        ({"day": "tuesday", "nth": 4, "months": [3]}, ["03-26"]),
        ({"day": "thursday", "nth": "last"}, ["01-25", "02-29", "03-28", "04-25"]),
        ({"day": "saturday", "nth": "last", "months": [3]}, ["04-01"]),
        ({"day": "saturday", "nth": 1, "months": [3], "if_closed": "previous"}, ["03-01"]),
        ({"day": "last", "offset": 3}, ["01-03", "02-05", "03-05", "04-03"]),
        ({"day": "first", "offset": -2}, ["01-30", "02-28", "03-28", "04-29"]),
        ({"day": "last", "months": [12], "offset": 25}, ["02-02"]),
    ],
)
def test_recurring_days(review, expected):
    assert adoption_days({"review": review}) == expected


def test_the_last_day_of_the_data_is_not_taken_for_the_end_of_its_month():
    assert adoption_days({"review": {"day": "last"}}, until=date(2024, 2, 28)) == ["01-31"]


@pytest.mark.parametrize(
    ("review", "expected"),
    [
        ({"day": "last"}, "03-28"),
        ({"day": "friday", "nth": "last"}, "04-02"),
        ({"day": "friday", "nth": "last", "if_closed": "previous"}, "03-28"),
        ({"day": "thursday", "nth": "last", "offset": 2}, "04-03"),
    ],
)
@pytest.mark.parametrize("whose", ["index", "schedule"])
def test_recurring_days_around_closures(review, expected, whose):
    exchanges = {"exchanges": ["XNYS", "XLON"]}
    schedule = {"review": review | {"months": [3]} | (exchanges if whose == "schedule" else {})}
    closures = ["XNYS,2024-03-29", "XLON,2024-04-01"]
    assert adoption_days(schedule, closures, calendar=exchanges if whose == "index" else {}) == [expected]


FEBRUARY = {"review": {"day": "last", "months": [2]}}


@pytest.mark.parametrize(
    ("adoption", "expected"),
    [
        ({"adopt_after_days": 5}, "03-08"),  # 1 March is closed
        ({"adopt_on": {"day": "tuesday", "nth": 4}}, "03-26"),
        ({"adopt_on": {"day": "last"}}, "02-29"),
        ({"adopt_on": {"day": "tuesday", "nth": 4}, "wait_for_exchanges": True}, "03-28"),
    ],
)
def test_adoption_days(adoption, expected):
    closures = ["XLON,2024-03-26", "XNYS,2024-03-27", "XTKS,2024-03-28"]
    assert adoption_days(FEBRUARY | adoption, closures, calendar={"closed_on": ["03-01"]}) == [expected]


def test_the_fixing_counts_back_from_the_adoption_as_moved():
    schedule = {"review": {"day": "tuesday", "nth": 1}, "adopt_after_days": 2, "wait_for_exchanges": True}
    data = market({"A": [10, 10, 20, 25, 50], "B": 10}, closures=[f"XNYS,{day(3)}"])
    calculation = run(index(basket("A", "B", rebalance=schedule | {"fix_days_before": 1})), data)
    assert adoptions(calculation)[str(day(4))] == pytest.approx({"A": 2 / 3, "B": 1 / 3})


def test_a_share_waits_for_its_exchange_though_another_basket_holds_an_index_of_that_name():
    schedule = {"review": {"day": "tuesday", "nth": 1}, "wait_for_exchanges": True}
    listed, closures = {"A": "USD,XLON,GB"}, [f"XLON,{day(1)}"]
    data = market({"A": [10, 10, 20, 40], "B": 10, "U": 10}, listed=listed, closures=closures)
    selection = {"method": "fixed", "components": [{"index": "A"}, {"instrument": "B"}]}
    run(index(basket(selection=selection, rebalance=schedule)), data, A=index(underlying()))
    # Halves of 150 are adopted on day 2, and one of them doubles.
    assert_levels(run(index(basket("A", "B", rebalance=schedule)), data), [100, 100, 150, 225])


def test_an_unknown_exchange_stops_the_index_at_the_review_that_needs_it():
    schedule = {"review": {"day": "wednesday", "nth": 1}, "wait_for_exchanges": True}
    data = market({"A": [10, 11, 12]}, listed={"A": "USD,XNYZ,US"})
    calculation = attempt(index(basket("A", rebalance=schedule)), data)
    assert_stops(calculation, day(2), "no calendar for the exchange XNYZ")
    assert len(calculation.days) == 2


@pytest.mark.parametrize(
    ("calendar", "expected"),
    [
        ({}, [4, 5, 6, 7, 8, 11]),
        ({"weekends": True}, [4, 5, 6, 7, 8, 9, 10, 11]),
        ({"closed_on": ["03-05", "2024-03-07", "2023-03-08"]}, [4, 6, 8, 11]),
        ({"exchanges": ["XNYS", "XLON"]}, [4, 7, 8, 11]),
        ({"priced": ["U"]}, [4, 5, 6, 8, 11]),
    ],
)
def test_calculation_days(calendar, expected):
    data = market({"U": [1, 1, 1, None, 1, 1]}, closures=["XNYS,2024-03-05", "XLON,2024-03-06"])
    assert [when.day for when in run(index(underlying(), calendar=calendar), data).days.tolist()] == expected


def test_a_review_that_is_due_on_a_day_without_prices_is_held_on_the_next():
    rules = index(basket("A", rebalance={"review": {"day": "tuesday", "nth": 1}}), calendar={"priced": ["A"]})
    assert list(adoptions(run(rules, market({"A": [10, None, 10, 10]})))) == [str(day(0)), str(day(2))]


def test_a_start_date_that_is_no_calculation_day():
    calculation = attempt(index(underlying(), start="2024-03-09"), market({"U": [1] * 7}))
    assert_stops(calculation, "2024-03-09", "is no calculation day")


def test_a_schedule_that_is_amended_to_another_day_keeps_its_months_but_no_nth():
    rules = index(basket("A", rebalance={"review": {"day": "friday", "nth": 3, "months": [6], "if_closed": "next"}}))
    amended = family(rules, amendment("2024-05-01", base={"rebalance": {"review": {"day": "last"}}}))
    assert amended.all_rules("X")[1].base.rebalance.review.words() == "the last calculation day of June"
