import pytest

from tests.support.markets import assert_levels, basket, day, event, findings, index, market, run, underlying


@pytest.mark.parametrize(
    ("closes", "events", "level"),
    [
        pytest.param([80, 80, 20], [], 62.5, id="a missed split"),
        pytest.param([80, 80, 80], [event(2, "A", "split", ratio=3)], 200, id="closes that were already adjusted"),
        pytest.param([80, 80, 0.8], [], 50.5, id="pounds for pence"),
        pytest.param([80, None, 120], [], 125, id="after a gap"),
    ],
)
def test_a_suspect_move_is_named_and_the_calculation_goes_on(closes, events, level):
    calculation = run(index(basket("A", "B")), market({"A": closes, "B": 5}, events=events))
    assert findings(calculation) == [(day(2), "suspect", "A")]
    assert_levels(calculation, [100, 100, level])


@pytest.mark.parametrize(
    ("close", "limit", "count"), [(139, "40%", 0), (61, "40%", 0), (141, "40%", 1), (89, "10%", 1)]
)
@pytest.mark.parametrize(
    "base", [basket("U"), underlying(), {"block": "fund_basket", "funds": [{"instrument": "U", "weight": "100%"}]}]
)
def test_the_limit_holds_for_every_kind_of_base(base, close, limit, count):
    assert len(run(index(base, suspect_move=limit), market({"U": [100, close]})).findings) == count


def test_a_name_that_is_no_longer_held_is_not_suspect():
    data = market({"A": [80, 80, 1], "B": 5}, events=[event(1, "A", "delisting")])
    assert run(index(basket("A", "B")), data).findings == []


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([], "on 2024-03-05, from 80 to 20. The limit is 40%. It has no event that day: is a split missing?"),
        ([event(1, "A", "split", ratio=2)], "with its events allowed for, from 80 to 20. The limit is 40%."),
    ],
)
def test_the_message_says_whether_there_were_events(events, message):
    assert run(index(basket("A")), market({"A": [80, 20]}, events=events)).findings[0].message.endswith(message)
