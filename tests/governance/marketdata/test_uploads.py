from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from calculations.market.reading import ReadOptions, limits
from governance.access.models import Mail, TokenScope
from governance.access.tokens import make_token
from governance.audit import clock
from governance.audit.models import Job
from governance.marketdata import jobs, uploads
from governance.marketdata.inbox import duties_of
from governance.marketdata.instruments import add_alias
from governance.marketdata.models import Source, Upload
from governance.marketdata.overrides import stored_value
from governance.marketdata.sources import pattern_of
from governance.marketdata.store import current_dataset, last_batch
from tests.calculations.market.reading.support import EVENTS
from tests.support.indices import load, load_closes

TUESDAY = date(2024, 1, 16)
CLOSE = {"prices.csv": "date,AAA\n2024-01-16,54\n"}


def test_the_preview_says_what_would_happen_and_nothing_counts_until_it_is_accepted(send, accept):
    upload = send(
        {
            "prices.csv": "date,AAA,BBB,CCC,NEW\n2024-01-12,53,27,,\n2024-01-16,0.53,27,6,1\n",
            "events.csv": EVENTS + "2024-01-16,CCC,split,,,2,\n",
        }
    )
    prices, events = upload.preview["differences"]
    assert (prices["new"], prices["same"], prices["changes"]) == (4, 1, [["BBB 2024-01-12", "26", "27"]])
    assert (events["new"], upload.preview["unknown"]) == (1, ["NEW"])
    assert [(move["series"], round(move["move"], 2)) for move in upload.preview["suspects"]] == [("AAA", -0.99)]
    assert last_batch() == 1
    assert accept(upload).batch.number == 2
    assert stored_value("prices", "AAA", TUESDAY) == 0.53


def test_the_preview_shows_changed_records(send):
    load(events=EVENTS + "2024-01-16,AAA,dividend,1,,,\n", components="list,date,instrument\nL,2024-01-08,AAA\n")
    files = {
        "events.csv": EVENTS + "2024-01-16,AAA,dividend,2,,,\n",
        "components.csv": "list,date,instrument\nL,2024-01-08,BBB\n",
    }
    assert [change for each in send(files).preview["differences"] for change in each["changes"]] == [
        ["2024-01-16 AAA dividend", "amount 1", "amount 2"],
        ["L 2024-01-08 AAA", "in the list", "not in the list"],
        ["L 2024-01-08 BBB", "not in the list", "in the list"],
    ]


def test_one_bad_file_refuses_them_all_with_every_fault(send, cast):
    upload = send(CLOSE | {"fx.csv": "date,EURUSD\n2024-01-15,x\n2024-01-16,-1\n"}, at_once=True)
    assert [(problem["file"], problem["line"]) for problem in upload.problems] == [("fx.csv", 2), ("fx.csv", 3)]
    assert last_batch() == 1
    assert [duty.group for duty in duties_of(cast.other_staff)] == ["Refused data"]
    uploads.discard(cast.other_staff, upload)
    assert list(duties_of(cast.other_staff)) == []


def test_a_correction_is_remembered_for_the_source_once_it_is_accepted(send, accept, cast, run_jobs):
    upload = send({"vendor-20240201.csv": "Date,Open,Close\n01/02/2024,1,55\n"})
    assert upload.state == "refused"
    options = ReadOptions("prices", name="AAA", date_order="dmy")
    uploads.correct(cast.staff, upload, {upload.files.get().pk: (options, True)})
    run_jobs()
    assert not Source.objects.exists()
    accept(upload)
    send({"vendor-20240205.csv": "Date,Open,Close\n05/02/2024,1,56\n"}, at_once=True)
    assert [stored_value("prices", "AAA", date(2024, 2, day)) for day in (1, 5)] == [55, 56]


def test_only_a_date_is_left_out_of_a_source():
    assert pattern_of("/in/wkn_716460_2024-01-15.csv") == "wkn_716460_*.csv"
    assert pattern_of("export (1).csv") == "export (1).csv"


def test_aliases_and_isins_become_the_instrument(send, cast):
    load(instruments="instrument,currency,isin\nBBB,USD,US0378331005\n")
    add_alias(cast.staff, "AAA", "A.N")
    files = {
        "prices.csv": "date,A.N,US0378331005\n2024-01-16,54,27\n",
        "events.csv": EVENTS + "2024-01-17,CCC,merger,,,1,A.N\n",
    }
    assert send(files, at_once=True).preview["aliases"] == {"A.N": "AAA", "US0378331005": "BBB"}
    assert current_dataset().prices.on(current_dataset().prices.dates[-1:], ["AAA", "BBB"]).tolist() == [[54, 27]]
    assert list(current_dataset().events["other"]) == ["AAA"]


def test_an_id_in_another_letter_case_is_refused_until_it_is_an_alias(send, cast):
    files = {"prices.csv": "date,instrument,close\n2024-01-16,BBB,26\n2024-01-16,aaa,54\n"}
    (problem,) = send(files, at_once=True).problems
    assert (problem["line"], "letter case" in problem["cause"]) == (3, True)
    add_alias(cast.staff, "AAA", "aaa")
    send(files, at_once=True)
    assert (stored_value("prices", "AAA", TUESDAY), current_dataset().prices.names) == (54, ("AAA", "BBB", "CCC"))


def test_what_is_accepted_is_what_was_shown(send, accept, cast):
    upload = send(CLOSE)
    with pytest.raises(ValidationError, match="read again"):
        uploads.accept(cast.staff, upload, upload.revision - 1)
    with pytest.raises(PermissionDenied):
        uploads.accept(cast.committee[0], upload, upload.revision)
    load_closes(TUESDAY, AAA=55)
    assert (accept(upload).state, stored_value("prices", "AAA", TUESDAY)) == ("previewed", 55)
    assert (accept(upload).state, stored_value("prices", "AAA", TUESDAY)) == ("accepted", 54)
    jobs.process(upload.pk, upload.revision, upload.channel)
    with pytest.raises(ValidationError, match="already accepted"):
        uploads.discard(cast.staff, upload)
    assert last_batch() == 3


def test_a_file_over_the_limit_is_refused_before_it_is_kept(send, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(ValidationError, match="limit of 10 bytes"):
        send(CLOSE)
    assert not Upload.objects.exists()


def test_an_upload_whose_job_failed_is_refused(market, cast):
    files = [SimpleUploadedFile("prices.csv", b"date")]
    upload = uploads.receive(cast.staff, files, ReadOptions(), Upload.Channel.PAGE, at_once=False)
    Job.objects.filter(pk=upload.job_id).update(state=Job.State.FAILED, error="Out of memory")
    jobs.watch()
    assert "Out of memory" in Upload.objects.get().problems[0]["cause"]


def test_the_api_takes_files_from_staff_with_the_scope(market, cast, client, run_jobs):
    def bearer(owner, *scopes):
        token = make_token(owner, name="Feed", scopes=scopes, expires_on=clock.today() + timedelta(days=1))
        return {"Authorization": f"Bearer {token}"}

    def post(headers, **fields):
        file = SimpleUploadedFile("export.csv", b"Date,Close\n2024-01-16,54\n")
        return client.post("/api/v1/data/", {"files": file, "kind": "prices", "name": "AAA"} | fields, headers=headers)

    refused = [{}, bearer(cast.staff, TokenScope.READ), bearer(cast.client, TokenScope.READ)]
    assert [post(headers).status_code for headers in refused] == [401, 403, 403]
    feed = bearer(cast.staff, TokenScope.DATA, TokenScope.READ)
    assert list(post(feed, kind="closes").json()["fields"]) == ["kind"]
    waiting, sent = post(feed, preview="true"), post(feed)
    run_jobs()
    answers = [client.get(each["Location"], headers=feed).json() for each in (waiting, sent)]
    assert [(answer["state"], answer["batch"]) for answer in answers] == [("previewed", None), ("accepted", 2)]
    assert client.get(sent["Location"], headers=bearer(cast.client, TokenScope.READ)).status_code == 403


def test_the_folder_waits_for_a_file_to_stop_growing_and_then_moves_it_aside(market, cast, tick, tmp_path):
    tick("2024-01-16T22:00:00Z")
    inbox = tmp_path / "inbox"
    (inbox / "prices.csv").write_text("date,AAA\n2024-01-16,5")
    (inbox / "rates.csv").write_text("date,R\n2024-01-16,x\n")
    (inbox / "fx.csv.part").write_text("date,")
    tick("2024-01-16T22:01:00Z")
    (inbox / "prices.csv").write_text("date,AAA\n2024-01-16,54\n")
    tick("2024-01-16T22:02:00Z")
    assert last_batch() == 1
    tick("2024-01-16T22:03:00Z")
    tick("2024-01-16T22:04:00Z")
    assert stored_value("prices", "AAA", TUESDAY) == 54
    assert len(list(inbox.glob("accepted/*-prices.csv"))) == len(list(inbox.glob("refused/*-rates.csv"))) == 1
    assert "rates.csv, line 2" in next(inbox.glob("refused/*.txt")).read_text()
    assert [path.name for path in inbox.glob("*.csv*")] == ["fx.csv.part"]
    assert [duty.title for duty in duties_of(cast.staff)] == ["rates.csv"]


def test_the_kind_chosen_on_the_page_is_for_files_whose_names_have_none(send):
    upload = send({"vendor.csv": "date,AAA\n2024-01-16,54\n", "fx.csv": "date,EURUSD\n2024-01-16,1.1\n"}, kind="prices")
    assert [table["kind"] for table in upload.preview["tables"]] == ["prices", "fx"]


def test_a_close_from_the_future_counts_only_once_a_person_has_seen_it(send, accept, cast, move_clock, run_jobs):
    move_clock("2024-01-13T12:00Z")
    upload = send(CLOSE, at_once=True)
    assert (upload.state, "2024-01-16, which has not come yet" in upload.problems[0]["cause"]) == ("refused", True)
    uploads.correct(cast.staff, upload, {})
    run_jobs()
    assert accept(upload).state == "accepted"


def test_a_closure_from_the_folder_needs_an_admin(market, cast, run_jobs):
    files = [SimpleUploadedFile("closures.csv", b"exchange,date\nXNYS,2024-01-16\n")]
    upload = uploads.receive(None, files, ReadOptions(), Upload.Channel.FOLDER, at_once=True)
    run_jobs()
    for person, closures in ((cast.staff, 0), (cast.admin, 1)):
        assert current_dataset().closures.empty
        uploads.correct(person, upload, {})
        run_jobs()
        uploads.accept(person, upload, upload.revision)
        run_jobs()
        assert len(current_dataset().closures) == closures


def test_a_feed_does_not_take_an_exchange_away_unseen(send):
    files = {"instruments.csv": "instrument,currency\nAAA,USD\nBBB,USD\nFUND,USD\n"}
    assert "takes the exchange away from AAA and 1 more" in send(files, at_once=True).problems[0]["cause"]
    assert "a missing close would hold no level" in send(files).preview["warnings"][0]


def test_exchange_rates_that_are_sent_as_prices_get_a_warning(send):
    (warning,) = send({"prices.csv": "Date,USD,JPY,GBP\n2024-01-12,1.0942,159.17,0.8595\n"}).preview["warnings"]
    assert "prices for USD, GBP and JPY. If these are exchange rates" in warning


def test_staff_are_told_of_an_event_whose_ex_date_may_have_moved(send, cast):
    for rows in (["01-16,AAA,dividend,1", "01-16,BBB,dividend,1"], ["02-16,AAA,dividend,1", "01-17,BBB,dividend,2"]):
        text = EVENTS + "".join(f"2024-{row},,,\n" for row in rows)
        assert send({"events.csv": text}, at_once=True).preview["warnings"] == []
    send({"events.csv": EVENTS + "2024-02-19,AAA,dividend,1,,,\n"}, at_once=True)
    assert "AAA on 2024-02-19 has the terms of one on 2024-02-16" in Mail.objects.get(to=cast.staff.email).body
