"""What each reader gets, by page, feed, API and mail."""

from datetime import date
from html import unescape
from xml.etree import ElementTree

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client
from django.utils.html import strip_tags
from hypothesis import given
from hypothesis import strategies as st

from governance.access.models import Mail
from governance.announcements import drafting
from governance.announcements.actions import announce
from governance.announcements.markup import Table, escaped, unescaped
from governance.announcements.models import Announcement, Subscription
from governance.announcements.subscriptions import subscribe
from governance.catalogue.models import Scope
from indexsite.filters import markdown
from tests.governance.announcements.support import add_index, change, check, licensee, load_events, write

ALL = Announcement.Kind.values
LISTS = ("/announcements/", "/announcements/feed/", "/api/v1/announcements/")


def everything(person, notice):
    """All that each route and each mail tells that person."""
    client = Client()
    if person:
        client.force_login(person)
    paths = [*LISTS, notice.get_absolute_url(), f"/api/v1/announcements/{notice.pk}/"]
    return [client.get(path).text for path in paths] + [f"{mail.subject}{mail.body}" for mail in mails(person)]


def mails(person):
    return list(Mail.objects.filter(to=person.email, key__startswith="edition").order_by("pk")) if person else []


def found(client, query):
    titles = [notice["title"] for notice in client.get(f"/api/v1/announcements/?{query}").json()["results"]]
    feed = ElementTree.fromstring(client.get(f"/announcements/feed/?{query}").content)
    assert [title.text for title in feed.findall("{*}entry/{*}title")] == titles
    assert [notice.title for notice in client.get(f"/announcements/?{query}").context["announcements"]] == titles
    return titles


@given(st.text("ab1 .)*_`[]()<>&#;!|~-+=\\:/", min_size=1).filter(str.strip))
def test_escaped_text_reads_as_it_was_typed(text):
    assert unescape(strip_tags(markdown(escaped(text)))).strip() == unescaped(escaped(text)) == text.strip()


def test_a_restricted_notice_is_public_and_its_tables_are_not(pair, cast, run_jobs):
    index = add_index("CLOSED", "restricted")
    holder = licensee(cast, index, [Scope.LEVELS])
    for person in (holder, cast.client):
        subscribe(person, index, ["correction"])
    tables = [
        Table("CLOSED", scope, "Figures", ["Day", "New"], [["Friday", cell]])
        for scope, cell in (("levels", "123.45"), ("weights", "67.89%"))
    ]
    notice = announce("correction", "Restated", "A price was wrong.", [index], tables=tables)
    run_jobs()
    for person in (None, cast.client):
        assert all("Restated" in text and "123.45" not in text for text in everything(person, notice))
    texts = everything(holder, notice)
    assert ["123.45" in text for text in texts] == [False, True, True, True, True, True]
    assert not any("67.89" in text for text in texts)


def test_a_private_index_is_named_only_to_those_who_may_know_of_it(pair, cast, run_jobs, client):
    index = add_index("SECRET", "private", BBB="CCC")
    holder = licensee(cast, index)
    for person in (holder, cast.client):
        subscribe(person, None, ALL)
    with pytest.raises(PermissionDenied):
        subscribe(cast.client, index, ALL)
    run_jobs()
    own = announce("general", "Bespoke news", "Only for some.", [index])
    shared = announce("general", "PAIR and SECRET", "On Secret.", [pair, index], link="/indices/SECRET/")
    load_events("2024-01-18,AAA,dividend,0.5,,,", "2024-01-18,CCC,dividend,0.1,,,")
    run_jobs()
    dividends = Announcement.objects.get(kind="corporate_action")

    for person in (None, cast.client):
        told = "".join(text for notice in (own, shared, dividends) for text in everything(person, notice))
        assert [word for word in ("SECRET", "Secret", "Bespoke", "Share C") if word in told] == []
        assert "PAIR and (a private index)" in told
    assert found(client, "q=secret") == found(client, "q=CCC") == []
    assert (
        client.get("/api/v1/announcements/?index=SECRET").json() == client.get("/api/v1/announcements/?index=X").json()
    )
    assert all("Bespoke" in text for text in everything(holder, own)[:6])
    assert "Share C" in mails(holder)[-1].body


def test_a_cancelled_dividend_reaches_those_who_were_told_of_it(pair, cast, run_jobs):
    holder = licensee(cast, add_index("SECRET", "private", BBB="CCC"))
    for person in (holder, cast.client):
        subscribe(person, None, ALL)
    run_jobs()
    load_events("2024-01-18,BBB,dividend,0.5,,,", "2024-01-18,CCC,dividend,0.1,,,")
    run_jobs()
    notice = Announcement.objects.get()
    check(cast.other_staff, change(cast.staff, notice, drafting.write_withdrawal, instrument="CCC", note="Omitted."))
    run_jobs()
    assert "Corporate action: DOUBLE, PAIR, SECRET\n" in mails(holder)[1].body
    assert "No longer applies: Share C: dividend on 18 January 2024 (USD 0.1 gross" in mails(holder)[1].body
    assert "Share C" not in "".join(everything(cast.client, notice))


def test_an_earlier_version_stays_as_private_as_it_was(pair, cast, client):
    notice = check(cast.other_staff, write(cast.staff, "Bespoke", indices=[add_index("SECRET", "private")]))
    change(cast.staff, notice, drafting.write_text, title="For all", body="News.", indices=[pair], note="Wider.")
    check(cast.other_staff, notice)
    for path in (f"/announcements/{notice.pk}/", f"/api/v1/announcements/{notice.pk}/"):
        assert [client.get(f"{path}versions/{number}/").status_code for number in (1, 2, 3)] == [404, 200, 404]


def test_search_and_filters(pair, cast, client, move_clock):
    announce("disruption", "Börse <closed>\x0b", "A storm.", [pair])
    move_clock("2024-01-15T12:00Z")
    announce("general", "New address", "After the storm.", [])
    write(cast.staff, "A draft on the storm")
    assert found(client, "") == found(client, "q=STORM") == ["New address", "Börse <closed>"]
    for query in ("q=BÖRSE+storm", "q=two+shares", "index=PAIR", "kind=disruption", "to=2024-01-14"):
        assert found(client, query) == ["Börse <closed>"]
    assert found(client, "from=2024-01-15") == ["New address"]
    assert [client.get(f"{path}?from=soon").status_code for path in LISTS] == [200, 400, 400]
    assert client.get("/api/v1/announcements/?page_size=1").json()["next"].endswith("page=2&page_size=1")


def test_a_link_stays_on_the_site(db):
    for link in ("//example.com", "/\\example.com", "javascript:void(0)", "/a\nb"):
        with pytest.raises(ValidationError):
            announce("general", "Title", "Body", [], link=link)


def test_mail_follows_index_kind_and_the_licence_of_the_moment(pair, cast, run_jobs, move_clock):
    index = add_index("SECRET", "private")
    holder = licensee(cast, index, ends_on=date(2024, 1, 13))
    subscribe(holder, index, ["correction", "general"])
    subscribe(holder, None, ["correction"])
    for kind, indices in [("correction", [index]), ("disruption", [index]), ("general", [pair]), ("general", [])]:
        announce(kind, f"{kind}\nabout {len(indices)}", "Text.", indices)
    run_jobs()
    announce("correction", "Too late", "Text.", [index])
    move_clock("2024-01-14T00:01Z")
    run_jobs()
    assert [mail.subject for mail in mails(holder)] == ["correction about 1", "general about 0"]


def test_a_client_subscribes_and_leaves_with_one_click(pair, cast, client, run_jobs):
    client.force_login(cast.client)
    assert "at least one kind" in client.post("/subscriptions/", {"index": "PAIR"}).text
    assert "Two Shares" in client.post("/subscriptions/", {"index": "PAIR", "kinds": ["general"]}, follow=True).text
    others = subscribe(cast.staff, None, ALL)
    client.post(f"/subscriptions/{others.pk}/end/")
    announce("general", "News", "Text.", [pair])
    run_jobs()
    [mail], program = mails(cast.client), Client(enforce_csrf_checks=True)
    link = mail.headers["List-Unsubscribe"].strip("<>")
    assert link in mail.body
    assert (program.get(link).status_code, program.post(f"{link[:-1]}x/").status_code) == (200, 404)
    assert Subscription.objects.count() == 2
    assert "You are unsubscribed" in program.post(link, {"List-Unsubscribe": "One-Click"}).text
    assert list(Subscription.objects.all()) == [others]
