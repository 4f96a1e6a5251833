"""Component lists, adjustments, terminations and disruptions. It is Saturday 2024-01-13."""

import io
from datetime import date

import pytest
import xlsxwriter
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from calculations.definitions.files import built_in, definition_text
from governance.announcements.models import Announcement
from governance.catalogue.models import Index
from governance.oversight import drafting, lists
from governance.oversight.models import Proposal
from governance.publication.models import Standing
from governance.publication.verification import verify_levels
from tests.support.committee import NOT_MATERIAL, URGENT, approved, studied, submitted, vote
from tests.support.indices import PAIR, add_family, levels, load, load_closes

LISTED = PAIR.replace("PAIR", "LISTED").replace(
    "fixed, components: [{instrument: AAA}, {instrument: BBB}]", "list, name: TWO"
)


def components(day, *names):
    return load(components="list,date,instrument,weight\n" + "".join(f"TWO,{day},{name},\n" for name in names))


@pytest.fixture
def listed(pair, run_jobs):
    components("2024-01-08", "AAA", "BBB")
    add_family(LISTED)
    run_jobs()


def test_uploaded_components_become_a_draft_and_count_only_once_approved(listed, cast, tick):
    components("2024-01-16", "AAA", "CCC")
    tick("2024-01-13T12:10Z")
    proposal = Proposal.objects.get()
    with pytest.raises(ValidationError, match="only from 17 January"):  # two trading days, and Monday is a holiday
        submitted(cast.admin, proposal)
    drafting.edit(cast.admin, proposal, proposal.revision, effective=date(2024, 1, 17))
    assert studied(proposal).study["indices"][0]["today"]["new"]["weights"] == {"AAA": 0.5, "CCC": 0.5}
    approved(cast, proposal)
    load(prices="date,AAA,BBB,CCC\n2024-01-16,53,27,12\n2024-01-17,54,28,12\n2024-01-18,54,20,13.2\n")
    tick("2024-01-18T22:00Z")
    assert list(levels("LISTED").values())[-3:] == ["107.00", "110.00", "115.50"]
    verify_levels()


def test_a_decision_that_is_also_about_a_private_index_is_not_on_a_public_history_tab(listed, cast, tick, client):
    add_family(LISTED.replace("LISTED", "HIDDEN"), "private")
    components("2024-01-17", "AAA", "CCC")
    tick("2024-01-13T12:10Z")
    proposal = Proposal.objects.get()
    drafting.edit(cast.admin, proposal, proposal.revision, title="New names for LISTED and HIDDEN")
    approved(cast, proposal)
    page = client.get("/indices/LISTED/history/")
    assert (page.status_code, "HIDDEN" in page.text) == (200, False)
    client.force_login(cast.staff)
    assert "New names for LISTED and HIDDEN" in client.get("/indices/LISTED/history/").text


def test_a_list_that_is_not_approved_changes_nothing(listed, tick):
    components("2024-01-16", "CCC")
    load(prices="date,AAA,BBB,CCC\n2024-01-16,53,27,12\n2024-01-17,54,28,13\n")
    tick("2024-01-17T22:00Z")
    assert levels("LISTED")["2024-01-17"] == "110.00"


def test_a_pasted_list_shows_its_difference_and_unknown_names(listed, cast, client):
    client.force_login(cast.admin)
    data = {
        "revision": 1,
        "title": "New names",
        "reason": "Why",
        "effective": "2024-01-19",
        "names": "AAA\r\nCCC\r\nZZZ\r\n",
    }
    page = client.post("/methodologies/list/?name=TWO", data | {"preview": ""}).text
    assert [page.count(words) for words in ("Added", "Deleted", "Unknown instrument")] == [2, 1, 1]
    assert not Proposal.objects.exists()
    client.post("/methodologies/list/?name=TWO", data)
    with pytest.raises(ValidationError, match="no prices for ZZZ"):
        submitted(cast.admin, Proposal.objects.get())


def workbook(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("names.csv", b"AAA,62.5\nBBB,37.5\n"),
        ("names.csv", "Name;Ticker;Weight %\r\nShare B;BBB;37,5\r\n;;\r\nShare A; AAA ;62,5%\r\n".encode("utf-16")),
        ("names.xlsx", workbook([["instrument", "weight"], ["AAA", 62.5], ["BBB", 37.5]])),
    ],
    ids=["plain", "as saved", "workbook"],
)
def test_a_list_file_as_people_save_it(listed, cast, client, name, content):
    client.force_login(cast.admin)
    client.post(
        "/methodologies/list/?name=TWO", {"revision": 1, "title": "Weights", "file": SimpleUploadedFile(name, content)}
    )
    assert Proposal.objects.get().terms["rows"] == [["AAA", 62.5], ["BBB", 37.5]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("AAA\nAAA", "Line 2: AAA is on the list twice"),
        ("AAA,0.6\nBBB,0.4", "add up to 1%"),
        ("AAA,BBB,CCC", "one instrument to a line"),
        ("AAA,x", "not a percentage"),
        ("", "from 1 to"),
        ("list,date,instrument\nL,2024-01-08,AAA\nL,2024-02-01,BBB", "rows of 2 dates"),
        ("Ticker,Weight\nAAA,100\n,100", "Line 3: there is no instrument"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(db, text, words):
    with pytest.raises(ValidationError, match=words):
        lists.list_rows(lists.text_cells(text))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Our index\nISIN,DE000SL0AAA0\n\nTicker,Index weight\n,%\nAAA,60\nBBB,40\nTotal,100", {"AAA": 60, "BBB": 40}),
        ("Our index\nTicker\nAAA", {"AAA": None}),
        ("RIC,60\nID,40", {"RIC": 60, "ID": 40}),
        ("AAA\nRIC\nBBB", dict.fromkeys(["AAA", "RIC", "BBB"])),
    ],
)
def test_a_list_loses_its_title_units_and_total_and_no_name(db, text, rows):
    assert dict(lists.list_rows(lists.text_cells(text))) == rows


def test_a_list_cannot_be_swapped_under_a_launch_that_is_being_voted_on(pair, cast, tick):
    components("2024-01-08", "AAA", "BBB")
    launch = submitted(
        cast.admin, drafting.draft_launch(cast.admin, LISTED.replace("    live: 2024-01-10\n", ""), reason="Why")
    )
    components("2024-01-08", "CCC")
    with pytest.raises(ValidationError, match="list has changed"):
        vote(launch, cast.committee[0])
    tick("2024-01-13T12:10Z")
    assert Proposal.objects.get().state == "draft"


def test_an_extraordinary_adjustment_replaces_a_component_in_one_index(listed, cast, tick):
    terms = {"index": "PAIR", "instrument": "BBB", "action": "replace", "price": None, "other": "CCC", "treatment": ""}
    fields = {"reason": "BBB can't be traded.", "effective": date(2024, 1, 16), **URGENT}
    approved(cast, drafting.draft(cast.staff, "adjustment", "Replace BBB", terms, **fields), cast.staff)
    load_closes("2024-01-16", AAA=53, BBB=20, CCC=13.2)
    tick("2024-01-16T22:00Z")
    # BBB's 52 go into CCC, which gains 10%. The other index keeps BBB.
    assert (levels("PAIR")["2024-01-16"], levels("LISTED")["2024-01-16"]) == ("110.20", "93.00")
    verify_levels()
    (table,) = Announcement.objects.get(kind="corporate_action").latest.tables
    assert table["columns"] == ["Component", "Decision", "Detail"]


def test_an_adjustment_of_an_index_with_no_prices_of_its_own_is_studied(pair, cast):
    terms = {"index": "DOUBLE", "instrument": "BBB", "action": "remove", "price": None, "other": "", "treatment": ""}
    fields = {"reason": "BBB can't be traded.", "effective": date(2024, 1, 16), **URGENT}
    study = studied(drafting.draft(cast.staff, "adjustment", "Remove BBB", terms, **fields)).study
    assert study["remarks"] == ["There are no prices of 2024-01-16 yet, so the change is tried on 2024-01-12."]


def termination(cast, code, day, **fields):
    family = Index.objects.get(code=code).family
    terms, fields = {"indices": [code], "successor": "PAIR" if code != "PAIR" else ""}, NOT_MATERIAL | fields
    return drafting.draft(cast.admin, "termination", "The end", terms, family=family, effective=day, **fields)


def test_a_termination_needs_sixty_days_and_leaves_no_index_without_its_underlying(pair, cast):
    with pytest.raises(ValidationError, match="only from 13 March"):
        submitted(cast.admin, termination(cast, "DOUBLE", date(2024, 3, 12)))
    with pytest.raises(ValidationError, match="DOUBLE would be left"):
        submitted(cast.admin, termination(cast, "PAIR", date(2024, 3, 13)))


def test_a_terminated_index_keeps_its_history_and_names_its_successor(pair, cast, tick, client):
    approved(cast, termination(cast, "DOUBLE", date(2024, 1, 16), **URGENT))
    load(prices="date,AAA,BBB\n2024-01-16,53,27\n2024-01-17,54,28\n")
    tick("2024-01-17T22:00Z")
    assert (max(levels("DOUBLE")), max(levels("PAIR"))) == ("2024-01-16", "2024-01-17")
    assert Standing.objects.get(index__code="DOUBLE").state == "terminated"
    assert "Its successor is" in client.get("/indices/DOUBLE/").text


HEDGED = """\
format: 1
name: Hedged
indices:
  HEDGED:
    name: Share A, hedged
    currency: CAD
    start: {date: 2024-01-09, level: 100}
    calendar: {exchanges: [XNYS]}
    base: {block: instrument, instrument: AAA}
    overlays: [{block: currency_hedge, foreign_currency: USD}]
"""


def fixings(*days):
    load(
        fx="date,pair,tenor,rate\n"
        + "".join(f"2024-01-{day:02},USDCAD,{tenor},1.25\n" for day in days for tenor in ("spot", "1M"))
    )


def test_eight_disrupted_days_open_a_proposal_and_the_index_then_goes_on(pair, cast, tick, client):
    fixings(8, 9, 10, 11, 12)
    add_family(HEDGED)
    tick("2024-01-13T12:10Z")
    tick("2024-01-17T09:00Z")
    assert Standing.objects.get(index__code="HEDGED").state == "waiting"
    tick("2024-01-25T10:00Z")  # the cut-off of the seventh day
    assert (Standing.objects.get(index__code="HEDGED").state, Proposal.objects.count()) == ("disrupted", 0)
    assert "has no level" in client.get("/indices/HEDGED/").text
    assert Announcement.objects.filter(kind="disruption").count() == 7
    tick("2024-01-26T10:00Z")
    proposal = Proposal.objects.get(kind="disruption")
    drafting.edit(cast.staff, proposal, proposal.revision, terms={"answer": "Wait for the fixings."})
    assert "Wait for the fixings" in approved(cast, proposal, cast.staff).announcement.latest.body
    fixings(26)
    load_closes("2024-01-26", AAA=54.6)
    tick("2024-01-26T22:00Z")
    assert list(levels("HEDGED").items())[-2:] == [("2024-01-12", "101.92"), ("2024-01-26", "105.00")]  # from 52
    verify_levels()


def test_a_fund_below_its_least_size_raises_one_event(cast, tick, move_clock):
    move_clock("2019-02-20T12:00Z")
    funds = ("FR0013393329", "FR0013393188")
    days = [f"2019-{month:02}-{day:02}" for month, last in ((1, 31), (2, 19)) for day in range(1, last + 1)]
    load(
        instruments="instrument,name,currency,exchange,country\n" + "".join(f"{fund},Fund,EUR,,FR\n" for fund in funds),
        prices=f"date,{','.join(funds)}\n" + "".join(f"{day},100,100\n" for day in days),
        rates="date,series,rate\n" + "".join(f"{day},EURIBOR3M,0\n" for day in days),
        fx="date,pair,rate\n" + "".join(f"{day},EURCHF,1.25\n" for day in days),
    )
    add_family(definition_text(built_in()["h2o-fixed-income"].versions[0].rulebook).replace("2020-01-31", "2019-02-13"))
    tick("2019-02-20T12:00Z")
    for day, millions, count in ((15, 40, 0), (18, 39.9, 1), (19, 30, 1)):  # EUR 40m is CHF 50m
        load(fund_sizes=f"date,instrument,amount,currency\n2019-02-{day},{funds[0]},{millions * 1e6:.0f},EUR\n")
        tick("2019-02-20T12:01Z")
        assert Proposal.objects.count() == count
    assert Proposal.objects.get().terms == {
        "index": "SOH2O7RC",
        "event": "size",
        "instrument": funds[0],
        "occurred": "2019-02-18",
        "answer": "",
    }
