"""Corporate actions. The basket starts with 1 share of A at 50 and 2 shares of B at 25."""

import pytest

from tests.support.markets import (
    assert_levels,
    assert_stops,
    attempt,
    basket,
    day,
    event,
    index,
    level_on,
    market,
    run,
    shares_on,
)

both_formulas = pytest.mark.parametrize("formula", ["standard", "divisor"])
all_variants = pytest.mark.parametrize("variant", ["price", "net", "gross"])


def pair(closes, events, formula="standard", variant="gross", others=None, **data):
    data = market({"A": closes, "B": 25, **(others or {})}, events=events, **{"withholding": ["US,25,"], **data})
    return attempt(index(basket("A", "B", formula=formula, return_type=variant)), data)


@both_formulas
@all_variants
@pytest.mark.parametrize(
    ("kind", "terms", "close", "standard", "divisor"),
    [
        ("split", {"ratio": 4}, 13, 4 * 13 + 50, 4 * 13 + 50),
        ("split", {"ratio": 0.1}, 520, 0.1 * 520 + 50, 0.1 * 520 + 50),
        ("stock_dividend", {"ratio": 0.25}, 42, 1.25 * 42 + 50, 1.25 * 42 + 50),
        # p' = (50 + 20 × 0.5) / 1.5 = 40. The divisor basket pays in 10, so D = 1.1.
        ("rights_issue", {"amount": 20, "ratio": 0.5}, 44, 50 / 40 * 44 + 50, (1.5 * 44 + 50) / 1.1),
        ("rights_issue", {"amount": 50, "ratio": 0.5}, 44, 44 + 50, 44 + 50),
        ("rights_issue", {"amount": 60, "ratio": 0.5}, 44, 44 + 50, 44 + 50),
        # p' = (50 − 70 × 0.2) / 0.8 = 45. The divisor basket is paid 14, so D = 0.86.
        ("buyback", {"amount": 70, "ratio": 0.2}, 48, 50 / 45 * 48 + 50, (0.8 * 48 + 50) / 0.86),
        ("buyback", {"amount": 50, "ratio": 0.2}, 48, 48 + 50, 48 + 50),
        ("buyback", {"amount": 30, "ratio": 0.2}, 48, 48 + 50, 48 + 50),
        # N had closed at 8, so p' = 50 − 2 × 8 = 34. It then closes at 9.
        ("spin_off", {"ratio": 2, "other": "N"}, 35, 35 + 2 * 9 + 50, 35 + 2 * 9 + 50),
        ("other_stock_dividend", {"ratio": 2, "other": "N"}, 35, 35 + 2 * 9 + 50, 35 + 2 * 9 + 50),
        ("other_stock_dividend", {"ratio": 0.4, "other": "B"}, 41, 41 + 2.4 * 25, 41 + 2.4 * 25),
    ],
)
def test_an_event_that_all_variants_treat_alike(formula, variant, kind, terms, close, standard, divisor):
    calculation = pair([50, close], [event(1, "A", kind, **terms)], formula, variant, {"N": [8, 9]})
    assert_levels(calculation, [100, standard if formula == "standard" else divisor])
    assert calculation.findings == []


@both_formulas
@pytest.mark.parametrize(
    ("kind", "variant", "reinvested"),
    [
        ("dividend", "price", 0),
        ("dividend", "net", 8 * 0.75),
        ("dividend", "gross", 8),
        ("special_dividend", "price", 8),
        ("special_dividend", "net", 8 * 0.75),
        ("special_dividend", "gross", 8),
    ],
)
def test_cash_is_reinvested_in_the_payer_or_through_the_divisor(formula, kind, variant, reinvested):
    expected = {"standard": 50 / (50 - reinvested) * 43 + 50, "divisor": (43 + 50) / ((100 - reinvested) / 100)}
    assert_levels(pair([50, 43], [event(1, "A", kind, 8)], formula, variant), [100, expected[formula]])


@both_formulas
@pytest.mark.parametrize("step", [1, -1])
def test_the_events_of_a_day_apply_in_a_fixed_order_whatever_their_order_in_the_file(formula, step):
    events = [
        event(1, "A", "split", ratio=2),  # 2 shares at 25
        event(1, "A", "stock_dividend", ratio=0.25),  # 2.5 at 20
        event(1, "A", "dividend", 1),  # 19
        event(1, "A", "special_dividend", 3),  # 16
        event(1, "A", "rights_issue", 4, 0.5),  # (16 + 2) / 1.5 = 12
    ]
    expected = {"standard": 50 / 12 * 13 + 50, "divisor": (3.75 * 13 + 50) / ((3.75 * 12 + 50) / 100)}
    calculation = pair([50, 13], events[::step], formula)
    assert_levels(calculation, [100, expected[formula]])
    assert [applied.price_after for applied in level_on(calculation, day(1)).events] == [25, 20, 19, 16, 12]


def test_events_of_a_weekend_apply_on_monday_by_their_ex_dates():
    events = [event("2024-03-11", "A", "split", ratio=2), event("2024-03-09", "A", "dividend", 10)]
    assert_levels(pair([50] * 5 + [21], events), [100] * 5 + [50 / 40 * 2 * 21 + 50])


def test_an_event_on_the_start_date_is_already_in_the_price():
    assert_levels(pair([50, 51], [event(0, "A", "split", ratio=2)]), [100, 101])


def test_an_event_on_a_name_that_is_not_held_changes_nothing():
    assert_levels(pair([50, 51], [event(1, "N", "dividend", 99)], others={"N": 8}), [100, 101])


def test_withholding_is_that_of_the_ex_date():
    calculation = pair(
        [50, 40, 30],
        [event(1, "A", "dividend", 10), event(2, "A", "dividend", 10)],
        variant="net",
        withholding=["US,20,", f"US,50,{day(2)}"],
    )
    assert_levels(calculation, [100, 50 / 42 * 40 + 50, 50 / 42 * 40 / 35 * 30 + 50])


def test_a_net_index_stops_at_a_country_with_no_rate():
    calculation = pair([50, 50, 48], [event(2, "A", "dividend", 2)], variant="net", listed={"A": "USD,XNYS,BR"})
    assert_stops(calculation, day(2), "events.csv, line 2", "no rate for BR")
    assert_levels(calculation, [100, 100])


def test_an_amount_in_another_currency_is_converted_at_the_previous_days_rate():
    calculation = pair([50, 45], [event(1, "A", "dividend", 4, currency="EUR")], fx={"EURUSD": [1.5, 3]})
    assert_levels(calculation, [100, 50 / (50 - 4 * 1.5) * 45 + 50])


@pytest.mark.parametrize(("amount", "currency"), [(5, ""), (5, "GBp"), (5, "GBX"), (0.05, "GBP"), (0.1, "USD")])
def test_a_dividend_of_five_pence_however_it_is_stated(amount, currency):
    events = [event(1, "A", "dividend", amount, currency=currency)]
    calculation = pair([50, 46], events, listed={"A": "GBp,XLON,GB"}, fx={"GBPUSD": 2})
    assert_levels(calculation, [100, 50 * 46 / 45 + 50])


@all_variants
@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("dividend", {"amount": 50}),
        ("special_dividend", {"amount": 61}),
        ("buyback", {"amount": 200, "ratio": 0.3}),
        ("spin_off", {"ratio": 7, "other": "N"}),
    ],
)
@pytest.mark.parametrize("close", [50, None])
def test_paying_out_the_whole_price_is_refused(variant, kind, terms, close):
    calculation = pair([50, 50, close], [event(2, "A", kind, **terms)], variant=variant, others={"N": 8})
    assert_stops(calculation, day(2), "events.csv, line 2", f"of A on {day(2)}", "only 50")
    assert_levels(calculation, [100, 100])


def test_a_side_pocket_payout_is_refused_in_an_equity_basket():
    assert_stops(pair([50, 49], [event(1, "A", "side_pocket_payout", 1)]), day(1), "fund basket")


class TestSpinOffs:
    @both_formulas
    def test_a_line_that_has_not_traded_is_valued_at_the_stated_price(self, formula):
        events = [event(1, "A", "spin_off", 30, 0.5, "N")]
        calculation = pair([50, 36, 36, 36], events, formula, others={"N": [None, None, None, 12]})
        assert_levels(calculation, [100, 36 + 15 + 50, 36 + 15 + 50, 36 + 6 + 50])
        assert calculation.findings == []

    def test_without_a_stated_price_it_is_worth_nothing_until_it_trades(self):
        calculation = pair([50, 36, 36], [event(1, "A", "spin_off", "", 0.5, "N")], others={"N": [None, None, 28]})
        assert_levels(calculation, [100, 36 + 50, 36 + 14 + 50])

    def test_a_close_wins_over_the_stated_price(self):
        calculation = pair([50, None], [event(1, "A", "spin_off", 30, 1, "N")], others={"N": [10, 11]})
        assert_levels(calculation, [100, (50 - 10) + 11 + 50])

    def test_a_line_in_another_currency(self):
        calculation = pair(
            [50, None],
            [event(1, "A", "spin_off", 10, 1, "N")],
            listed={"N": "EUR,XETR,DE"},
            fx={"EURUSD": [1.2, 1.3]},
        )
        assert_levels(calculation, [100, (50 - 10 * 1.2) + 10 * 1.3 + 50])

    def test_the_new_line_has_events_of_its_own(self):
        events = [
            event(1, "A", "spin_off", 20, 1, "N"),
            event(2, "N", "split", ratio=2),
            event(3, "N", "spin_off", 4, 0.5, "M"),
        ]
        calculation = pair([50, 30, 30, 30], events, others={"N": [None, None, None, 9], "M": [None, None, None, 5]})
        assert_levels(calculation, [100, 100, 100, 30 + 2 * 9 + 1 * 5 + 50])

    def test_the_new_line_leaves_at_the_next_rebalance(self):
        data = market({"A": [50, 30, 33], "B": 25, "N": [None, 20, 1]}, events=[event(1, "A", "spin_off", 20, 1, "N")])
        calculation = run(index(basket("A", "B", rebalance={"review": {"day": "every"}})), data)
        assert_levels(calculation, [100, 100, 50 * 33 / 30 + 50])
        assert level_on(calculation, day(1)).adoption.deletions == ("N",)


class TestCarriedPrices:
    def test_a_gap_is_the_last_close(self):
        assert_levels(pair([50, 52, None, None, 55], []), [100, 102, 102, 102, 105])

    @both_formulas
    def test_a_halted_price_moves_with_every_event_since(self, formula):
        events = [event(1, "A", "split", ratio=5), event(3, "A", "stock_dividend", ratio=1)]
        calculation = pair([50, None, None, None, 6], events, formula)
        assert_levels(calculation, [100, 100, 100, 100, 10 * 6 + 50])
        assert level_on(calculation, day(3)).composition().prices.tolist() == [5, 25]

    @pytest.mark.parametrize(("variant", "level"), [("price", 42 + 50), ("net", 50 / 44 * 42 + 50), ("gross", 100)])
    def test_it_drops_by_the_gross_dividend_in_every_variant(self, variant, level):
        assert_levels(pair([50, None], [event(1, "A", "dividend", 8)], variant=variant), [100, level])

    def test_a_price_that_is_carried_into_the_start_date_is_bought_ex(self):
        calculation = pair({day(-2): 100, day(1): 51}, [event(-1, "A", "split", ratio=2)])
        assert shares_on(calculation, day(0)) == {"A": 1, "B": 2}

    def test_a_close_of_a_day_that_is_no_calculation_day_is_not_adjusted_again(self):
        data = market({"A": [50, 26, None], "B": 25}, events=[event(1, "A", "split", ratio=2)])
        assert_levels(run(index(basket("A", "B"), calendar={"closed_on": [day(1)]}), data), [100, 2 * 26 + 50])


class TestPriceWeighting:
    def weighted(self, closes, events, **others):
        rules = index(basket("A", "B", formula="divisor", return_type="price", weighting={"method": "price"}))
        return run(rules, market({"A": closes, "B": 20, **others}, events=events))

    def test_a_split_changes_the_divisor_and_not_the_shares(self):
        calculation = self.weighted([60, 33], [event(1, "A", "split", ratio=2)])
        assert_levels(calculation, [100, (33 + 20) / (0.8 * 50 / 80)])
        assert shares_on(calculation, day(1)) == {"A": 1, "B": 1}

    def test_a_spun_off_line_does_not_come_in(self):
        calculation = self.weighted([60, 44], [event(1, "A", "spin_off", "", 1, "N")], N=20)
        assert_levels(calculation, [100, (44 + 20) / (0.8 * 60 / 80)])
        assert shares_on(calculation, day(1)) == {"A": 1, "B": 1}
