"""Corporate actions, from files and by hand. The days and the holdings are in `support`."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from calculations.market.dataset import EVENT_TYPES
from calculations.market.events import Event
from calculations.market.layers import Layer
from calculations.market.market import Market
from governance.announcements import drafting
from governance.announcements.automatic import announce_events
from governance.announcements.events import as_dataset, events_in
from governance.announcements.holds import unchecked_events
from governance.announcements.models import Announcement, Edition
from governance.announcements.reviews import draft_review_notice
from governance.announcements.terms import TYPES
from governance.catalogue.models import Constituent, Index
from governance.marketdata.actions import add_batch
from governance.marketdata.store import current_dataset
from governance.publication.effects import effect_on
from tests.governance.announcements.support import (
    FRIDAY,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    add_index,
    change,
    check,
    enter,
    load_events,
    stored_events,
)
from tests.support.indices import PAIR, add_family, levels, load_closes


def said(notice):
    notice.refresh_from_db()
    return [(item.event.instrument, item.words, item.is_short) for item in events_in(notice.latest)]


def corporate_actions():
    return list(Announcement.objects.filter(kind="corporate_action").order_by("pk"))


def test_every_type_of_event_has_its_words():
    assert tuple(TYPES) == EVENT_TYPES


def test_a_file_is_announced_once_with_a_days_dividends_as_one(pair, tick, run_jobs):
    load_events(
        "2024-01-17,AAA,split,,,2,",
        "2024-01-18,AAA,dividend,0.5,,,",
        "2024-01-18,BBB,dividend,0.25,,,",
        "2024-01-18,CCC,dividend,0.1,,,",
        "2023-06-01,BBB,dividend,0.2,,,",
    )
    run_jobs()
    tick("2024-01-16T12:00Z")
    split, dividends = corporate_actions()
    # New York is closed on Monday, so only Tuesday lies before Wednesday.
    assert (split.title, said(split)) == ("Share A: split on 17 January 2024", [("AAA", "2 for 1", True)])
    assert said(dividends) == [("AAA", "USD 0.5 gross per share", False), ("BBB", "USD 0.25 gross per share", False)]
    assert split.latest.index_codes == ["DOUBLE", "PAIR"]
    assert Edition.objects.count() == 2


def test_a_change_of_the_data_revises_or_withdraws_the_notice(pair, run_jobs):
    load_events("2024-01-18,AAA,split,,,2,", "2024-01-18,AAA,dividend,0.5,,,")
    run_jobs()
    load_events("2024-01-18,AAA,split,,,3,", "2024-01-18,BBB,dividend,1,,,", "2024-01-18,AAA,dividend,0.5,,,")
    run_jobs()
    split, dividends = corporate_actions()
    assert (said(split), split.latest.number) == ([("AAA", "3 for 1", False)], 2)
    assert [instrument for instrument, *_ in said(dividends)] == ["AAA", "BBB"]
    add_batch(None, Layer(as_dataset(), as_dataset(SPLIT)), "a test")
    run_jobs()
    assert (said(split), split.latest.is_withdrawal, dividends.editions.count()) == ([], True, 2)


def test_a_late_event_is_announced_but_not_one_of_an_indexs_history(pair, tick, run_jobs):
    load_events("2024-01-12,AAA,dividend,0.5,,,", "2024-01-12,CCC,dividend,0.1,,,")
    add_index("LATER", BBB="CCC")
    run_jobs()
    tick("2024-01-14T12:00Z")
    [notice] = corporate_actions()
    assert (said(notice), notice.latest.index_codes) == ([("AAA", "USD 0.5 gross per share", True)], ["DOUBLE", "PAIR"])


def test_an_events_notice_does_not_give_a_review_away(pair, cast, run_jobs):
    load_events("2024-01-18,CCC,split,,,2,")
    run_jobs()
    review = draft_review_notice(pair, date(2024, 1, 12), FRIDAY, ["CCC"], [], {"AAA": 0.5, "CCC": 0.5})
    Constituent.objects.create(index=pair, instrument="CCC")
    announce_events()
    assert corporate_actions() == []
    check(cast.staff, review)
    announce_events()
    assert said(corporate_actions()[0]) == [("CCC", "2 for 1", False)]


def test_an_event_by_hand_holds_its_ex_date_until_its_check_puts_it_into_the_data(pair, cast, tick, run_jobs):
    split = SPLIT._replace(ex_date=TUESDAY, ratio=1.25)  # Too small a move to be held as suspect.
    with pytest.raises(ValidationError, match="Say why the notice is short"):
        enter(cast.staff, split)
    notice = enter(cast.staff, split, short_reason="The issuer told us late.")
    assert (stored_events(), unchecked_events(TUESDAY, TUESDAY)) == ([], [(TUESDAY, "AAA", notice)])
    assert unchecked_events(WEDNESDAY, FRIDAY) == []
    load_closes(TUESDAY, AAA=42.4, BBB=26)
    tick("2024-01-16T22:00Z")
    assert "2024-01-16" not in levels("PAIR")

    check(cast.other_staff, notice)
    run_jobs()
    assert (stored_events(), unchecked_events(TUESDAY, TUESDAY)) == ([split], [])
    assert levels("PAIR")["2024-01-16"] == "105.00"
    assert (corporate_actions(), said(notice), notice.latest.number) == ([notice], [("AAA", "1.25 for 1", True)], 1)


def test_discarding_a_draft_lifts_its_hold(pair, cast, tick, run_jobs):
    notice = enter(cast.staff, SPLIT._replace(ex_date=TUESDAY), short_reason="A rumour.")
    load_closes(TUESDAY, AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert "2024-01-16" not in levels("PAIR")
    drafting.discard(cast.staff, notice)
    run_jobs()
    assert levels("PAIR")["2024-01-16"] == "106.00"


def test_a_notice_that_becomes_short_while_it_waits_needs_a_reason(pair, cast, move_clock):
    notice = enter(cast.staff)
    move_clock("2024-01-17T09:00Z")
    with pytest.raises(ValidationError, match="become short"):
        check(cast.other_staff, notice)
    assert check(cast.other_staff, notice, short_reason="Checked late.").latest.short_reason == "Checked late."


def test_moving_and_withdrawing_change_the_data_only_after_their_checks(pair, cast, run_jobs):
    notice, moved = check(cast.other_staff, enter(cast.staff)), SPLIT._replace(ex_date=FRIDAY)
    change(cast.staff, notice, drafting.write_event, moved, note="Postponed.")
    assert stored_events() == [SPLIT]
    assert [day for day, *_ in unchecked_events(TUESDAY, FRIDAY)] == [THURSDAY, FRIDAY]
    check(cast.other_staff, notice)
    change(cast.staff, notice, drafting.write_withdrawal, note="Called off.")
    assert stored_events() == [moved]
    check(cast.other_staff, notice)
    run_jobs()
    assert (stored_events(), corporate_actions(), Edition.objects.count()) == ([], [notice], 3)


def test_staff_change_or_cancel_one_dividend_of_a_days_list(pair, cast, run_jobs):
    load_events("2024-01-18,AAA,dividend,0.5,,,", "2024-01-18,BBB,dividend,0.25,,,")
    run_jobs()
    [notice], raised = corporate_actions(), Event(THURSDAY, "BBB", "dividend", 0.3)
    check(cast.other_staff, change(cast.staff, notice, drafting.write_event, raised, instrument="BBB", note="Raised."))
    check(cast.other_staff, change(cast.staff, notice, drafting.write_withdrawal, instrument="AAA", note="Omitted."))
    run_jobs()
    assert (stored_events(), said(notice)) == ([raised], [("BBB", "USD 0.3 gross per share", False)])
    assert (notice.latest.number, notice.latest.is_withdrawal) == (3, False)


def test_a_check_never_overwrites_what_a_file_brought_meanwhile(pair, cast, run_jobs):
    notice = enter(cast.staff)
    load_events("2024-01-18,AAA,split,,,3,")
    with pytest.raises(ValidationError, match="already has a split of AAA"):
        check(cast.other_staff, notice)
    run_jobs()
    from_file = change(cast.staff, corporate_actions()[1], drafting.write_withdrawal, note="Called off.")
    load_events("2024-01-18,AAA,split,,,4,")
    with pytest.raises(ValidationError, match="New market data has changed"):
        check(cast.other_staff, from_file)


def test_an_event_by_hand_is_held_to_the_readers_rules(pair, cast):
    faulty = [
        (SPLIT._replace(ratio=0), "ratio", "above zero"),
        (SPLIT._replace(ratio=None), "ratio", "needs a value"),
        (SPLIT._replace(ratio=float("inf")), "ratio", "Enter a number"),
        (SPLIT._replace(amount=1), "amount", "has none"),
        (SPLIT._replace(instrument="AAB"), "instrument", "no row in the instruments"),
        (SPLIT._replace(ex_date=date(2204, 1, 18)), "ex_date", "Check the year"),
        (Event(THURSDAY, "AAA", "dividend", 53), "amount", "only 53"),
        (Event(THURSDAY, "AAA", "dividend", 1, "gbp"), "currency", "ambiguous"),
        (Event(THURSDAY, "AAA", "dividend", 1, "EUR"), "amount", "EUR"),
        (Event(THURSDAY, "AAA", "buyback", 60, ratio=1), "ratio", "below 1"),
        (Event(THURSDAY, "AAA", "merger", ratio=1), "other", "no acquirer"),
        (Event(THURSDAY, "AAA", "spin_off", ratio=1, other="NEW"), "other", "no row in the instruments"),
    ]
    for event, field, words in faulty:
        with pytest.raises(ValidationError) as refusal:
            enter(cast.staff, event)
        assert words in refusal.value.message_dict[field][0]
    assert corporate_actions() == []


def test_the_effect_on_each_index(pair, run_jobs):
    by_divisor = add_index("DIVIDED", standard="divisor")
    load_events("2024-01-17,BBB,split,,,2,")
    run_jobs()

    def figures(index, *terms, day=THURSDAY, **more):
        effect = effect_on(index, Market(current_dataset()), Event(day, *terms, **more))
        return [pytest.approx(change[1:]) for change in effect.changes], effect

    assert figures(pair, "AAA", "split", ratio=2)[0] == [(53, 26.5), (1, 2), (1, 1)]
    assert figures(pair, "AAA", "dividend", 3)[0] == [(53, 50), (1, 53 / 50), (1, 1)]
    assert figures(by_divisor, "AAA", "dividend", 3)[0] == [(53, 50), (1, 1), (1, 102 / 105)]
    # Half a CCC at 12 comes off AAA.
    assert figures(pair, "AAA", "spin_off", ratio=0.5, other="CCC")[0] == [(53, 47), (1, 1), (0, 0.5), (1, 1)]
    # BBB's split of the day before comes first.
    assert figures(by_divisor, "BBB", "dividend", 1)[0] == [(13, 12), (4, 4), (1, 101 / 105)]
    assert "multiplied by 2.01923077" in figures(pair, "AAA", "delisting")[1].remark  # 105 / 52
    assert figures(Index.objects.get(code="DOUBLE"), "AAA", "split", ratio=2)[1].remark == "It follows PAIR."
    assert figures(pair, "AAA", "side_pocket_payout", 1)[1].stops
    changes, effect = figures(pair, "AAA", "split", ratio=2, day=date(2024, 1, 12))
    assert (changes[0], effect.is_past) == ((51, 25.5), True)


def test_the_effect_on_a_frozen_line_and_on_a_fund_basket(pair, run_jobs):
    frozen = add_index("FROZEN", gross="gross\n      exits: freeze")
    funds = "base: {block: fund_basket, funds: [{instrument: AAA, weight: 50%}, {instrument: BBB, weight: 50%}]}"
    fund_basket = add_family(PAIR.replace("PAIR", "FUNDS").partition("base:")[0] + funds).indices.get()
    run_jobs()
    market, delisting = Market(current_dataset()), Event(THURSDAY, "AAA", "delisting")
    assert "stays until the next rebalance" in effect_on(frozen, market, delisting).remark
    assert effect_on(fund_basket, market, SPLIT).changes == (("Price of AAA", 53, 26.5),)
    assert effect_on(fund_basket, market, delisting).stops
