import pytest

from tests.support.markets import START, assert_stops, attempt, basket, day, event, index, market, snapshots

COLUMNS = "size,country,company,clean,turnover"
ROWS = {
    "A": "50,US,One,yes,10",
    "B": "40,us,One,Yes,30",
    "C": "30,NO,Two,no,20",
    "D": "20,HK,Three,,20",
    "E": "10,HK,,TRUE,5",
}


def screened(*screens, rows=ROWS, dated=START, events=(), **rules):
    screens = [{"name": f"Screen {place}", **screen} for place, screen in enumerate(screens, start=1)]
    selection = {"method": "ranked", "rank_by": "size", "screens": screens}
    data = market(dict.fromkeys(rows, 10), universe=snapshots(COLUMNS, {dated: rows}), events=events)
    return attempt(index(basket(selection=selection, **rules)), data)


def passing(calculation):
    return "".join(decision.instrument for decision in calculation.reviews[0].decisions if decision.selected)


@pytest.mark.parametrize(
    ("rule", "attribute", "terms", "expected"),
    [
        ("one_of", "country", {"values": ["US", "NO"]}, "ABC"),
        ("none_of", "Country", {"values": ["hk"]}, "ABC"),
        ("is_yes", "clean", {}, "ABE"),
        ("is_yes", "clean", {"if_empty": "keep"}, "ABDE"),
        ("is_no", "clean", {}, "C"),
        ("range", "turnover", {"at_least": 20}, "BCD"),
        ("range", "turnover", {"at_least": 10, "at_most": 20}, "ACD"),
        ("range", "turnover", {"at_most": 9, "only_where": {"attribute": "country", "values": ["HK"]}}, "ABCE"),
        ("keep_highest", "turnover", {"count": 2}, "BC"),
        ("keep_lowest", "turnover", {"count": 3}, "ACE"),
        ("drop_highest", "turnover", {"count": 2}, "ADE"),
        ("drop_lowest", "turnover", {"count": 3}, "BD"),
        ("keep_highest", "turnover", {"count": 99}, "ABCDE"),
        ("one_per_company", "turnover", {}, "BCDE"),
    ],
)
def test_each_screen(rule, attribute, terms, expected):
    assert passing(screened({"rule": rule, "attribute": attribute, **terms})) == expected


@pytest.mark.parametrize(("if_empty", "expected"), [("drop", "ABCD"), ("keep", "ABCDE")])
def test_an_empty_number(if_empty, expected):
    screen = {"rule": "range", "attribute": "turnover", "at_least": 1, "if_empty": if_empty}
    assert passing(screened(screen, rows=ROWS | {"E": "10,HK,,yes,"})) == expected


def test_screens_apply_in_order_and_each_name_gets_the_rule_that_decided_it():
    calculation = screened(
        {"rule": "none_of", "attribute": "country", "values": ["NO"]},
        {"rule": "drop_lowest", "attribute": "turnover", "count": 1},
        events=[event(0, "E", "merger"), event(1, "D", "merger")],
    )
    assert [tuple(decision) for decision in calculation.reviews[0].decisions] == [
        ("A", False, "Screen 2", "turnover is 10, number 1 from the lowest", None),
        ("B", True, "Ranking", "Number 1 by size, for 2 places", 1),
        ("C", False, "Screen 1", "country is NO", None),
        ("D", True, "Ranking", "Number 2 by size, for 2 places", 2),
        ("E", False, "Not exited", "It has exited", None),
    ]


@pytest.mark.parametrize(
    ("screen", "words"),
    [
        ({"rule": "is_yes", "attribute": "country"}, "universe.csv, line 2: A has 'US' as its country"),
        ({"rule": "range", "attribute": "clean", "at_least": 1}, "not a number"),
        ({"rule": "is_yes", "attribute": "claen"}, "no column claen. Did you mean clean?"),
        ({"rule": "one_of", "attribute": "country", "values": ["JP"]}, "selects no name"),
    ],
)
def test_a_review_that_cannot_be_held(screen, words):
    assert_stops(screened(screen), START, words)


def test_a_snapshot_must_be_of_the_review_unless_the_rules_allow_an_older_one():
    assert_stops(screened(dated=day(-1)), START, "no universe snapshot", str(day(-1)))
    assert_stops(screened(dated=day(-1), snapshot_max_age_days=2), START, "no universe snapshot")
    assert_stops(screened(dated=day(1), snapshot_max_age_days=9), START, "no universe snapshot")
    assert passing(screened(dated=day(-1), snapshot_max_age_days=3)) == "ABCDE"
