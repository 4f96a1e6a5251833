from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from governance.audit.log import verify_seals
from governance.audit.models import Entry, Job
from governance.marketdata.closures import add_closure, withdraw_closure
from governance.marketdata.gaps import gaps_in
from governance.marketdata.instruments import add_alias, describe, remove_alias
from governance.marketdata.models import Alias, GovernedList, Instrument, ListSubmission, Series
from governance.marketdata.overrides import override, stored_value
from governance.marketdata.store import current_dataset, last_batch, origins
from governance.marketdata.suspensions import is_suspended, lift, suspend
from tests.support.indices import FIRST_WEEK, load, load_closes

pytestmark = pytest.mark.usefixtures("market")
FRIDAY = date(2024, 1, 12)


def test_the_same_data_twice_changes_nothing_and_says_that_a_correction_stands():
    load_closes(FRIDAY, AAA=54)
    load_closes(FRIDAY, AAA=55)
    again = load_closes(FRIDAY, AAA=54, undo=False)
    assert again.is_repeat
    assert "would undo a correction: AAA on 2024-01-12 (55 in batch 3, and not 54)" in str(again)
    assert (last_batch(), stored_value("prices", "AAA", FRIDAY)) == (3, 55)


def test_a_file_is_no_way_round_the_roles(cast):
    with pytest.raises(ValidationError, match="Only the committee"):
        load(adjustments="index,date,instrument,action\nPAIR,2024-01-15,AAA,remove\n")
    with pytest.raises(ValidationError, match="Only an admin"):
        load(cast.staff, closures="exchange,date\nXNYS,2024-01-16\n")
    with pytest.raises(PermissionDenied):
        load(cast.committee[0], prices=FIRST_WEEK)
    assert last_batch() == 1


def test_a_governed_list_is_kept_aside_once_and_only_where_it_differs():
    stored = "list,date,instrument,weight\nL,2024-01-08,AAA,\n"
    load(components=stored)
    GovernedList.objects.create(name="L")
    first, second = (load(components=stored + "L,2024-02-01,CCC,\nL,2024-02-01,BBB,40\n") for _ in range(2))
    assert ("waits for the committee" in str(first), "waits" in str(second)) == (True, False)
    assert "opens no second proposal" in str(second)
    submission = ListSubmission.objects.get()
    assert (submission.day, submission.rows) == (date(2024, 2, 1), [["BBB", 40], ["CCC", None]])
    assert len(current_dataset().components) == 1
    assert Job.objects.filter(name="oversight.propose_lists").exists()
    assert verify_seals()


def test_a_suspension_lasts_from_its_day_until_it_is_lifted(cast):
    suspend(cast.staff, "AAA", date(2024, 1, 10), "Halted")
    assert is_suspended("AAA", date(2030, 1, 1))
    with pytest.raises(ValidationError, match="already"):
        suspend(cast.staff, "AAA", FRIDAY, "Halted")
    with pytest.raises(ValidationError, match="only began"):
        lift(cast.staff, "AAA", date(2024, 1, 9), "Trades")
    lift(cast.staff, "AAA", FRIDAY, "Trades")
    assert [is_suspended("AAA", date(2024, 1, day)) for day in (9, 10, 11, 12)] == [False, True, True, False]
    assert not is_suspended("BBB", date(2024, 1, 10))
    assert verify_seals()


def test_an_override_records_who_what_and_why_and_can_repeat_earlier_content(cast):
    for value in (54, 55, 54):
        batch = override(cast.staff, "prices", "AAA", FRIDAY, value, "The exchange's own close")
    entry = Entry.objects.filter(action="value.overridden").last()
    assert (entry.actor, entry.before, entry.after) == (cast.staff, {"value": 55}, {"value": 54})
    assert (entry.reason, batch.number, batch.is_override) == ("The exchange's own close", 4, True)
    assert stored_value("prices", "AAA", FRIDAY) == 54
    assert verify_seals()


@pytest.mark.parametrize(
    ("field", "wrong"),
    [
        ("value", 0),
        ("value", float("nan")),
        ("value", 53),
        ("series", "aaa"),
        ("reason", " "),
        ("kind", "events"),
        ("day", date(2199, 1, 1)),
    ],
)
def test_a_wrong_override_is_refused_by_its_field(cast, field, wrong):
    terms = {"kind": "prices", "series": "AAA", "day": FRIDAY, "value": 54, "reason": "Wrong"} | {field: wrong}
    with pytest.raises(ValidationError) as refused:
        override(cast.staff, **terms)
    assert list(refused.value.message_dict) == [field]


def test_only_staff_use_discretion(cast):
    with pytest.raises(PermissionDenied):
        override(cast.admin, "prices", "AAA", FRIDAY, 54, "Wrong")
    with pytest.raises(PermissionDenied):
        suspend(cast.admin, "AAA", FRIDAY, "Halted")


def test_a_value_is_traced_to_the_last_batch_that_gave_it():
    load(prices="date,AAA,BBB\n2024-01-11,50,\n2024-01-12,,27\n")
    found = origins("prices", [(name, FRIDAY) for name in ("AAA", "BBB", "ZZZ")], 2)
    assert {name: batch.number for (name, _), batch in found.items()} == {"AAA": 1, "BBB": 2}
    assert origins("prices", [("BBB", FRIDAY)], 1)["BBB", FRIDAY].number == 1
    assert origins("prices", [("BBB", date(2024, 1, 13))], 2) == {}
    assert Series.objects.values_list("first_day", "last_day").get(name="AAA") == (date(2024, 1, 8), FRIDAY)


def test_gaps_are_days_on_which_the_exchange_was_open(cast):
    # New York is closed on Monday the 15th.
    load(prices="date,AAA,BBB\n2024-01-18,55,\n2024-01-19,,26\n")

    def gaps():
        return [(gap.first.day, gap.last.day) for gap in gaps_in(current_dataset(), "prices", "AAA", "XNYS")[0]]

    assert gaps() == [(19, 19), (16, 17)]
    add_closure(cast.admin, "XNYS", date(2024, 1, 16), "Storm")
    assert gaps() == [(19, 19), (17, 17)]
    withdraw_closure(cast.admin, "XNYS", date(2024, 1, 16), "It opened after all")
    assert gaps() == [(19, 19), (16, 17)]


def test_wrong_closures_are_refused(cast):
    with pytest.raises(PermissionDenied):
        add_closure(cast.staff, "XNYS", FRIDAY, "Storm")
    with pytest.raises(ValidationError, match="no calendar"):
        add_closure(cast.admin, "XNYZ", FRIDAY, "Storm")
    with pytest.raises(ValidationError, match="No closure"):
        withdraw_closure(cast.admin, "XNYS", FRIDAY, "Slip")


def test_changing_an_instrument_needs_a_reason_and_keeps_its_later_row(cast):
    row = {"instrument": "AAA", "name": "A", "currency": "GBp"}
    with pytest.raises(ValidationError, match="Say why"):
        describe(cast.admin, [row])
    describe(cast.admin, [row | {"from": FRIDAY}], "Moved")
    describe(cast.admin, [row | {"currency": "EUR"}], "Was wrong")
    assert Instrument.objects.get(code="AAA").currency == "GBX"
    with pytest.raises(ValidationError, match="letter case"):
        describe(cast.admin, [row | {"instrument": "aaa"}])


@pytest.mark.parametrize(
    ("alias", "words"), [("US0378331006", "check digit"), ("BBB", "id of an instrument"), ("B.N", "stands for BBB")]
)
def test_a_wrong_alias_is_refused(cast, alias, words):
    add_alias(cast.staff, "BBB", "B.N")
    with pytest.raises(ValidationError, match=words):
        add_alias(cast.staff, "AAA", alias)
    remove_alias(cast.staff, "B.N")
    assert not Alias.objects.exists()
