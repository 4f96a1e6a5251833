"""A first review on day 0, and a second on day 1. A capital letter is a name, and its rank is its place in a text."""

from string import ascii_uppercase

import pytest

from tests.support.markets import adoptions, assert_levels, basket, day, event, index, market, run, shares_on, snapshots

TUESDAY = {"review": {"day": "tuesday", "nth": 1}}
BUFFER = {"enter_within": "80%", "stay_within": "120%"}
COMPANY = {"name": "Company", "rule": "one_per_company", "attribute": "size"}
CLEAN = {"name": "Clean", "rule": "is_yes", "attribute": "clean"}
COLUMNS = "size,region,company,clean,score"


def ranked(names, regions="", **changes):
    """A snapshot. Names in `regions` are in the east, and the others in the west."""
    rows = {
        name: {"size": 100 - place, "region": "east" if name in regions else "west", "company": name}
        | {"clean": "yes", "score": 50}
        | changes.get(name, {})
        for place, name in enumerate(names)
    }
    return {name: ",".join(map(str, row.values())) for name, row in rows.items()}


def reviewed(first, second, prices=None, events=(), base=None, data=None, **selection):
    universe = snapshots(COLUMNS, {day(0): first, day(1): second})
    prices = dict.fromkeys(ascii_uppercase[:12], 10) | (prices or {})
    selection = {"method": "ranked", "rank_by": "size", **selection}
    rules = index(basket(selection=selection, **(base or {"rebalance": TUESDAY})))
    calculation = run(rules, market(prices, universe=universe, events=events, **(data or {})))
    decided = [decision.instrument for decision in calculation.reviews[1].decisions]
    assert len(decided) == len(set(decided))
    assert set(decided) >= second.keys()
    return calculation


def members(calculation):
    return "".join(list(adoptions(calculation).values())[-1])


def rules_of(calculation):
    return {decision.instrument: decision.rule for decision in calculation.reviews[1].decisions}


def limit(at_most):
    return {"attribute": "region", "at_most": at_most}


@pytest.mark.parametrize(("order", "expected"), [("highest_first", "BD"), ("lowest_first", "AB")])
def test_ties_go_to_the_lower_id_at_either_end(order, expected):
    second = ranked("DCBA", B={"size": 99})
    assert members(reviewed(ranked("AB"), second, count=2, order=order)) == expected


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("ABCDFE", "ABCDE"),  # a member at 120% of five places stays, and a newcomer at 100% waits
        ("ABCDFGE", "ABCDF"),
        ("ABCFDE", "ABCDF"),  # a newcomer at 80% enters, and the places run out before the last member
        ("FGHIJAB", "AFGHI"),
        ("FGHIJKA", "FGHIJ"),
    ],
)
def test_the_buffer(second, expected):
    assert members(reviewed(ranked("ABCDE"), ranked(second), count=5, buffer=BUFFER)) == expected


def test_the_buffer_is_named_where_it_decided():
    rules = rules_of(reviewed(ranked("ABCDE"), ranked("ABCDFEG"), count=5, buffer=BUFFER))
    assert rules == dict.fromkeys("ABCDG", "Ranking") | dict.fromkeys("EF", "Buffer")


def test_a_full_group_is_passed_over():
    calculation = reviewed(ranked("A"), ranked("ABCDEF", "ABC"), count=4, group_limit=limit(2))
    assert members(calculation) == "ABDE"
    assert (rules_of(calculation)["C"], rules_of(calculation)["F"]) == ("Group limit", "Ranking")


def test_a_capped_group_has_a_buffer_of_its_own():
    # The east is capped at five. Its member F is sixth there, and stays ahead of E. The west has two places.
    second = ranked("ABCDEFGHI", "ABCDEF")
    assert members(reviewed(ranked("FI"), second, count=7, buffer=BUFFER, group_limit=limit(5))) == "ABCDFGH"


def test_a_group_that_is_only_just_full_is_not_capped_and_the_buffer_cannot_overfill_it():
    # The walk ends before it reaches the east's third name, the member F, which the buffer then favours in vain.
    second = ranked("ABCDEF", "ABF", C={"region": "north"})
    calculation = reviewed(ranked("F"), second, count=5, buffer=BUFFER, group_limit=limit(2))
    assert (members(calculation), calculation.reviews[1].figures["capped_groups"]) == ("ABCDE", 0)
    assert rules_of(calculation)["F"] == "Group limit"


@pytest.mark.parametrize(
    ("prefer_member", "clean", "expected"), [(True, "yes", "B"), (False, "yes", "A"), (True, "no", "A")]
)
def test_a_company_keeps_its_members_line_if_that_has_come_so_far(prefer_member, clean, expected):
    second = ranked("AB", B={"company": "A", "clean": clean})
    screens = [CLEAN, COMPANY | {"prefer_member": prefer_member}]
    assert members(reviewed(ranked("B"), second, screens=screens)) == expected


def test_a_spun_off_line_is_no_member():
    events = [event(1, "A", "spin_off", "", 0.1, "F")]
    assert members(reviewed(ranked("A"), ranked("ABCDEF"), events=events, count=5, buffer=BUFFER)) == "ABCDE"


def test_a_member_that_has_left_the_universe_gets_a_decision_too():
    assert rules_of(reviewed(ranked("AB"), ranked("AC")))["B"] == "In the universe"


def test_the_first_review_is_bought_at_the_start_dates_closes():
    selection = {"method": "ranked", "rank_by": "size", "count": 3}
    data = market(
        {"A": [1, 1, 20], "B": [1, 1, 5], "C": 1, "D": 1},
        universe=snapshots(COLUMNS, {day(0): ranked("ABCD")}),
        events=[event(1, "C", "delisting")],
    )
    calculation = run(index(basket(selection=selection, first_review=day(0)), start=day(2)), data)
    assert shares_on(calculation, day(2)) == {"A": 2.5, "B": 10}


class TestReplacements:
    """A, B, C and D are members, each worth 25. The review of day 1 is adopted on day 3."""

    OUT = {"clean": "no"}

    def replaced(self, second, prices=None, events=(), screens=(COMPANY, CLEAN), first=None, **rules):
        schedule = TUESDAY | {"adopt_after_days": 2, "wait_for_exchanges": True}
        leave_on = [screen["name"] for screen in screens if screen["name"] in ("Clean", "Score")]
        base = {"formula": "divisor", "exits": "freeze", "replacements": {"schedule": schedule, "leave_on": leave_on}}
        prices = {"L": [10] * 5} | (prices or {})
        return reviewed(first or ranked("ABCDEFGH"), second, prices, events, base, screens=screens, count=4, **rules)

    def test_the_largest_leaver_hands_its_value_at_the_adoption_to_the_best_newcomer(self):
        prices = {"A": [10, 10, 11, 12, 1], "B": [10, 10, 9, 8, 1], "C": [10] + [13] * 4, "F": [5, 5, 5, 4, 5]}
        calculation = self.replaced(ranked("FBCAEDG", A=self.OUT, B=self.OUT), prices)
        assert shares_on(calculation, day(4)) == pytest.approx({"C": 2.5, "D": 2.5, "E": 30 / 10, "F": 20 / 4})
        assert_levels(calculation, [100, 107.5, 107.5, 107.5, 32.5 + 25 + 30 + 25])

    def test_a_member_stays_whatever_its_rank_and_even_outside_the_snapshot(self):
        assert members(self.replaced(ranked("EFGHABC"))) == "ABCD"

    def test_a_member_leaves_only_on_the_named_screens_but_its_own_row_counts(self):
        large = {"name": "Large", "rule": "range", "attribute": "size", "at_least": 50}
        second = ranked("ABCDEF", A={"size": 1}, B={"size": 1} | self.OUT)
        assert members(self.replaced(second, screens=[large, CLEAN])) == "ACDE"

    def test_the_lowest_scores_are_those_among_all_screened_names(self):
        score = {"name": "Score", "rule": "drop_lowest", "attribute": "score", "count": 2}
        first = ranked("ABCDEF", E={"score": 1}, F={"score": 1})
        second = ranked("ABCDEFG", G={"score": 0} | self.OUT, E={"score": 1}, A={"score": 2}, B={"score": 3})
        assert members(self.replaced(second, screens=[CLEAN, score], first=first)) == "BCDF"

    def test_another_line_of_a_leavers_company_cannot_replace_it(self):
        second = ranked("ABCDEF", A=self.OUT, E={"company": "A"})
        assert members(self.replaced(second, screens=[CLEAN, COMPANY])) == "BCDF"

    @pytest.mark.parametrize(("leaver", "expected"), [("A", "BCDE"), ("C", "ABDF")])
    def test_the_group_limit_does_not_count_leavers(self, leaver, expected):
        second = ranked("ABCDEF", "ABE", **{leaver: self.OUT})
        assert members(self.replaced(second, first=ranked("ABCD", "AB"), group_limit=limit(2))) == expected

    def test_a_leaver_with_no_successor_leaves_through_the_divisor(self):
        calculation = self.replaced(ranked("ABCD", A=self.OUT), {"B": [10, 10, 10, 10, 13]})
        assert_levels(calculation, [100, 100, 100, 100, 82.5 / 0.75])

    def test_a_leaver_that_has_exited_since_hands_on_its_frozen_value(self):
        calculation = self.replaced(ranked("ABCDE", A=self.OUT), {"A": [10, 10, 12, 99]}, [event(2, "A", "merger")])
        assert shares_on(calculation, day(4)) == pytest.approx({"B": 2.5, "C": 2.5, "D": 2.5, "E": 3})

    def test_if_the_newcomer_has_exited_both_leave(self):
        assert members(self.replaced(ranked("ABCDEF", A=self.OUT), events=[event(3, "E", "delisting")])) == "BCD"

    def test_frozen_insolvent_and_spun_off_lines_leave_and_are_not_replaced(self):
        events = [event(1, "A", "merger"), event(2, "B", "insolvency"), event(2, "C", "spin_off", "", 0.2, "K")]
        calculation = self.replaced(ranked("ABCDEF", A=self.OUT), {"C": [10, 10, 8, 8, 10]}, events)
        assert members(calculation) == "CD"
        assert_levels(calculation, [100, 100, 100, 100, 50 / 0.45])

    def test_a_spun_off_line_that_is_the_newcomer_has_only_its_partners_value(self):
        events = [event(1, "C", "spin_off", "", 0.2, "E")]
        assert shares_on(self.replaced(ranked("ABCDE", A=self.OUT), events=events), day(4))["E"] == pytest.approx(2.5)

    @pytest.mark.parametrize(("abroad", "adoption"), [("A", 4), ("E", 4), ("F", 3)])
    def test_adoption_waits_for_the_exchanges_of_members_and_newcomers(self, abroad, adoption):
        data = {"listed": {abroad: "USD,XTKS,JP"}, "closures": [f"XTKS,{day(3)}"]}
        assert self.replaced(ranked("ABCDEF", A=self.OUT), data=data).reviews[1].adoption_day == day(adoption)
