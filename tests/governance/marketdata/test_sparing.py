"""A file never undoes a correction by itself, and never leaves one standing in silence."""

from datetime import date
from functools import partial

import pytest
from django.core.exceptions import ValidationError

from calculations.market.reading import read_files
from governance.access.models import Mail
from governance.announcements import checking, drafting
from governance.announcements.models import Announcement
from governance.announcements.preview import Preview
from governance.marketdata import uploads
from governance.marketdata.actions import take_in
from governance.marketdata.closures import withdraw_closure
from governance.marketdata.inbox import duties_of
from governance.marketdata.instruments import describe
from governance.marketdata.models import Instrument, Upload
from governance.marketdata.overrides import override, stored_value
from governance.marketdata.store import current_dataset, last_batch
from tests.calculations.market.reading.support import EVENTS
from tests.support import indices
from tests.support.indices import FIRST_WEEK, INSTRUMENTS, levels

FRIDAY, TUESDAY = date(2024, 1, 12), date(2024, 1, 16)
LONGER = FIRST_WEEK + "2024-01-16,55,26,12\n"
DIVIDEND = EVENTS + "2024-01-17,AAA,dividend,1,,,\n"
load, load_closes = partial(indices.load, undo=False), partial(indices.load_closes, undo=False)


def close(day=FRIDAY):
    return stored_value("prices", "AAA", day)


def test_the_first_file_again_asks_which_value_counts(send, cast, client, run_jobs):
    first = {"prices.csv": "date,AAA\n2024-01-16,54\n"}
    send(first, at_once=True)
    load_closes(TUESDAY, AAA=55)
    again = send(first)
    assert again.preview["disputed"]["rows"] == [["AAA on 2024-01-16", "55", "54", 3]]
    client.force_login(cast.staff)
    url, accepting = again.get_absolute_url(), {"step": "accept", "revision": again.revision}
    assert "changes nothing" not in client.get(url).text
    assert "Say which values count" in client.post(url, accepting).text
    client.post(url, accepting | {"undo": "True"})
    run_jobs()
    assert (close(TUESDAY), last_batch()) == (54, 4)


def test_a_person_can_accept_the_rest_and_keep_the_correction(send, cast, run_jobs):
    load_closes(FRIDAY, AAA=54)
    upload = send({"prices.csv": LONGER})
    with pytest.raises(ValidationError, match="Say which values count"):
        uploads.accept(cast.staff, upload, upload.revision)
    uploads.accept(cast.staff, upload, upload.revision, undo=False)
    run_jobs()
    assert (close(), close(TUESDAY)) == (54, 55)
    assert "Left out, as it would undo a correction: AAA on 2024-01-12" in Upload.objects.get().outcome


def test_a_feed_brings_its_new_day_and_staff_decide_once_on_the_old_value(send, cast, run_jobs):
    load_closes(FRIDAY, AAA=54)
    fed = send({"prices.csv": LONGER}, at_once=True)
    send({"prices.csv": LONGER + "2024-01-17,56,26,12\n"}, at_once=True)
    assert (fed.state, close(), close(TUESDAY)) == ("accepted", 54, 55)
    question = Upload.objects.get(state="previewed")
    assert f"as upload {question.pk}" in fed.outcome
    assert [duty.url for duty in duties_of(cast.other_staff)] == [question.get_absolute_url()]
    assert question.get_absolute_url() in Mail.objects.get(to=cast.other_staff.email).body
    uploads.accept(cast.other_staff, question, question.revision, undo=True)
    run_jobs()
    assert close() == 53


def test_discarding_the_question_keeps_the_file_that_was_accepted(send, cast, django_capture_on_commit_callbacks):
    load_closes(FRIDAY, AAA=54)
    fed = send({"prices.csv": LONGER}, at_once=True)
    with django_capture_on_commit_callbacks(execute=True):
        uploads.discard(cast.staff, Upload.objects.get(state="previewed"))
    with fed.files.get().content.open() as kept:
        assert (kept.read().decode(), close()) == (LONGER, 54)


def test_a_correction_that_comes_after_the_preview_is_not_undone_unseen(send, cast, run_jobs):
    load_closes(FRIDAY, AAA=54)
    upload = send({"prices.csv": LONGER})
    load_closes(FRIDAY, BBB=27)
    uploads.accept(cast.staff, upload, upload.revision, undo=True)
    run_jobs()
    assert (Upload.objects.get().state, close()) == ("previewed", 54)


def test_an_override_outlasts_every_earlier_value_and_a_new_one_is_asked_about(market, cast):
    load_closes(FRIDAY, AAA=52)
    override(cast.staff, "prices", "AAA", FRIDAY, 54, "Wrong")
    intake = load(prices=LONGER)  # 53, and not the 52 that was overridden
    assert "The decision of staff stands for AAA on 2024-01-12" in str(intake)
    assert (intake.disputed.count, close(), close(TUESDAY)) == (0, 54, 55)
    assert load(prices=LONGER).is_repeat
    load_closes(FRIDAY, AAA=54)
    assert (load_closes(FRIDAY, AAA=54.5).disputed.count, close()) == (1, 54)


def change_by_hand(cast, **terms):
    draft = drafting.next_draft(Announcement.objects.get(), "AAA")
    if terms:
        drafting.write_event(draft, Preview(draft).event._replace(**terms), note="The vendor is wrong.")
    else:
        drafting.write_withdrawal(draft, note="The company has cancelled it.")
    drafting.save_draft(cast.staff, draft, drafting.stamp_of(draft.announcement))
    checking.check(cast.other_staff, draft.announcement, Preview(draft).fingerprint)


@pytest.mark.parametrize(("terms", "level"), [({}, "105.00"), ({"amount": 3.0}, "108.18")])
def test_a_file_does_not_bring_back_an_event_that_staff_cancelled_or_changed(pair, cast, tick, terms, level):
    tick("2024-01-13T12:05Z")
    load(events=DIVIDEND.replace("01-17", "01-19"))
    tick("2024-01-13T12:10Z")
    change_by_hand(cast, **terms)
    closes = "date,AAA,BBB\n" + "".join(f"2024-01-{day},53,26\n" for day in (16, 17, 18, 19))
    intake = load(events=DIVIDEND.replace("01-17", "01-19"), prices=closes)
    assert "The decision of staff stands for 2024-01-19 AAA dividend" in str(intake)
    tick("2024-01-19T22:00Z")
    assert levels("PAIR")["2024-01-19"] == level  # 53 × 53 / 50 + 52, where a dividend of 3 is reinvested in AAA


def test_other_terms_for_a_cancelled_event_are_asked_about(pair, cast, tick):
    load(events=DIVIDEND)
    tick("2024-01-13T12:10Z")
    change_by_hand(cast)
    intake = load(events=DIVIDEND.replace(",1,", ",2,"))
    assert [row[:3] for row in intake.disputed.rows] == [("2024-01-17 AAA dividend", "cancelled", "amount 2")]
    assert current_dataset().events.empty


def test_a_file_does_not_undo_a_withdrawn_closure_or_a_changed_instrument(market, cast):
    closure = "exchange,date\nXNYS,2024-01-16\n"
    load(closures=closure)
    withdraw_closure(cast.admin, "XNYS", TUESDAY, "It opened after all")
    describe(cast.admin, [{"instrument": "AAA", "currency": "EUR"}], "It was wrong")
    intake = load(closures=closure + "XNYS,2024-01-17\n", instruments=INSTRUMENTS)
    assert (intake.standing.count, len(current_dataset().closures)) == (2, 1)
    assert Instrument.objects.get(code="AAA").currency == "EUR"


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("events", DIVIDEND, DIVIDEND.replace(",1,", ",2,")),
        ("withholding", "country,rate\nUS,30\n", "country,rate\nUS,15\n"),
        ("universe", "date,instrument,size\n2024-01-12,AAA,1\n", "date,instrument,size\n2024-01-12,AAA,2\n"),
        (
            "components",
            "list,date,instrument\nL,2024-01-08,AAA\n",
            "list,date,instrument\nL,2024-01-08,AAA\nL,2024-01-08,BBB\n",
        ),
    ],
)
def test_records_go_back_only_when_that_is_asked_for(market, kind, first, second):
    assert [load(**{kind: text}).disputed.count for text in (first, second, second, first)] == [0, 0, 0, 1]
    assert last_batch() == 3
    dataset = read_files([(f"{kind}.csv", first.encode())]).dataset
    assert take_in(None, dataset, "Again", undo=True).batch.number == 4
    assert getattr(current_dataset(), kind).equals(getattr(dataset, kind))


def test_other_attributes_of_a_universe_are_no_correction(market):
    size, score = (f"date,instrument,{name}\n2024-01-12,AAA,1\n" for name in ("size", "score"))
    assert [load(universe=text).disputed.count for text in (size, score, size)] == [0, 0, 0]
