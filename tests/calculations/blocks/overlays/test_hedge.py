"""A hedge from Tuesday 2024-03-26, in a CAD index on a USD underlying. It rolls on 29 March, then on 30 April."""

import pytest

from tests.support.markets import assert_levels, assert_stops, attempt, index, market, underlying

#              25th  26th   27th  28th  29th  1 April  2nd
UNDERLYING = [None, 200, 210, 190, 204, 206, 208]
SPOT = [1.24, 1.25, 1.28, 1.22, 1.30, 1.32, 1.27]
FORWARD = [None, 1.26, 1.30, 1.25, 1.31, 1.35, 1.29]


def hedged(closes=UNDERLYING, spot=SPOT, forward=FORWARD, listed=None, fx=None, **rules):
    fx = {"USDCAD": spot, "USDCAD 1M": forward, **(fx or {})}
    data = market({"U": closes}, start="2024-03-25", fx=fx, listed=listed)
    overlay = {"block": "currency_hedge", "foreign_currency": "USD", **rules}
    return attempt(index(underlying(), overlay, start="2024-03-26", currency="CAD"), data)


def without(values, *places):
    return [None if place in places else value for place, value in enumerate(values)]


def forward_left(spot, forward, part):
    """Both quotes are inverted and then interpolated. This is 1 / IF, in CAD again."""
    return 1 / (1 / spot + (1 / forward - 1 / spot) * part)


# The first hedge sells 1/1.24 USD for each point, at 1.26.
ON_27 = 100 * (210 * 1.28 / 250 + (1.26 - forward_left(1.28, 1.30, 2 / 3)) / 1.24)
ON_28 = 100 * (190 * 1.22 / 250 + (1.26 - forward_left(1.22, 1.25, 1 / 3)) / 1.24)
ON_29 = 100 * (204 * 1.30 / 250 + (1.26 - 1.30) / 1.24)


def after_the_roll(eve, eve_spot):
    return [
        ON_29 * 206 * 1.32 / (204 * 1.30) + eve / eve_spot * (1.31 - forward_left(1.32, 1.35, 29 / 32)),
        ON_29 * 208 * 1.27 / (204 * 1.30) + eve / eve_spot * (1.31 - forward_left(1.27, 1.29, 28 / 32)),
    ]


def test_through_a_roll():
    assert_levels(hedged(), [100, ON_27, ON_28, ON_29, *after_the_roll(ON_28, 1.22)])


def test_an_underlying_that_is_quoted_in_the_indexs_currency():
    closes = [close and close * spot for close, spot in zip(UNDERLYING, SPOT, strict=True)]
    calculation = hedged(closes, listed={"U": "CAD,,CA"})
    assert_levels(calculation, [100, ON_27, ON_28, ON_29, *after_the_roll(ON_28, 1.22)])


def test_a_partial_hedge():
    assert hedged(ratio="50%").unrounded[3] == pytest.approx(100 * (204 * 1.30 / 250 + 0.5 * (1.26 - 1.30) / 1.24))


each_input = pytest.mark.parametrize(("name", "values"), [("closes", UNDERLYING), ("spot", SPOT), ("forward", FORWARD)])


@each_input
def test_a_disrupted_eve_of_the_roll_has_no_level_and_the_day_before_stands_in(name, values):
    calculation = hedged(**{name: without(values, 3)})
    assert_levels(calculation, [100, ON_27, ON_29, *after_the_roll(ON_27, 1.28)])
    assert [(str(finding.day), finding.kind) for finding in calculation.findings] == [("2024-03-28", "disrupted")]


@each_input
def test_a_roll_on_a_disrupted_day_happens_on_the_next_level(name, values):
    rolled = 100 * (206 * 1.32 / 250 + (1.26 - 1.32) / 1.24)
    later = rolled * 208 * 1.27 / (206 * 1.32) + ON_28 / 1.22 * (1.35 - forward_left(1.27, 1.29, 28 / 29))
    assert_levels(hedged(**{name: without(values, 4)}), [100, ON_27, ON_28, rolled, later])


def test_a_cross_from_other_fixings_does_not_hide_a_missing_spot():
    calculation = hedged(spot=without(SPOT, 3), fx={"EURUSD": 1.1, "EURCAD": 1.5})
    assert_levels(calculation, [100, ON_27, ON_29, *after_the_roll(ON_27, 1.28)])


def test_the_last_fixing_can_be_used_instead():
    carried = 100 * (210 * 1.28 / 250 + (1.26 - forward_left(1.28, 1.25, 1 / 3)) / 1.24)
    calculation = hedged(without(UNDERLYING, 3), without(SPOT, 3), missing_data="carry")
    assert (calculation.unrounded[2], calculation.findings) == (pytest.approx(carried, 1e-12), [])


@pytest.mark.parametrize(("gap", "alarms"), [(7, []), (8, ["2024-04-05"]), (12, ["2024-04-05"])])
def test_the_committee_is_told_once_after_eight_disrupted_days(gap, alarms):
    calculation = hedged([200, 200, *[None] * gap, 200, None, 200], 1.25, 1.25)
    assert [str(finding.day) for finding in calculation.findings if finding.kind == "long_disruption"] == alarms
    assert_levels(calculation, [100, 100, 100])


def test_data_that_ends_on_a_disrupted_day():
    calculation = hedged(forward=without(FORWARD, 6))
    assert (str(calculation.days[-1]), str(calculation.as_of), calculation.stop) == ("2024-04-01", "2024-04-02", None)


def test_it_cannot_start_on_a_disrupted_day():
    assert_stops(hedged(forward=without(FORWARD, 1)), "2024-03-26", "can't start", "one-month forward")
