"""The simulated demo, as a visitor finds it and as each role walks through it."""

import json
import re
from datetime import date, timedelta
from urllib.parse import urldefrag, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.support.browsing import downloaded, sign_in
from tests.support.site import Site, wait_until

CODES = ["SOASE", "SOASE-EU", "SOASE-SHORT", "SOASE-US", "SOH2O7RC", "SOLBKSCH", "SOLPPW", "SOLPPW-NTR"]
CODES += ["TSWEGTR", "TSWENTR", "TSWEPR"]
# Five years ahead, so that nothing can rest on today's date. It is a Wednesday.
NOW = date.today() + timedelta(weeks=261, days=2 - date.today().weekday())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo")) as site:
        site.start("demo", "--now", f"{NOW}T12:00")
        made = "SELECT 1 FROM audit_entry WHERE action = 'demo.illustrated'"
        wait_until(lambda: len(site.sql(made)) == 7, "the illustrations", 600)
        daily = "SELECT 1 FROM publication_standing WHERE is_daily"
        wait_until(lambda: len(site.sql(daily)) == len(CODES), "the histories", 600)
        yield site


def test_all_eleven_indices_reach_the_present_and_each_role_has_work(demo):
    standings = demo.sql(
        "SELECT code, day FROM publication_standing JOIN catalogue_index ON id = index_id ORDER BY code"
    )
    assert [code for code, _ in standings] == CODES
    assert min(day for _, day in standings) > str(NOW - timedelta(days=10))  # Tokyo can be shut for six days
    assert demo.sql("SELECT name, error FROM audit_job WHERE state = 'failed'") == []
    assert "goes without" not in demo.output
    assert sorted(demo.sql("SELECT state FROM oversight_proposal")) == [("consultation",), ("in_force",), ("voting",)]
    assert len(demo.sql("SELECT DISTINCT kind FROM announcements_announcement WHERE latest_id IS NOT NULL")) == 8
    assert len(demo.sql("SELECT 1 FROM publication_standing WHERE state = 'held'")) == 1
    assert demo.sql("SELECT state FROM publication_correction") == [("restated",)]


def test_a_visitor_sees_the_chart_and_downloads_the_levels(demo, page):
    page.goto(demo.url)
    expect(page.get_by_text("not affiliated with Solactive")).to_be_visible()
    expect(page.get_by_role("row", name="SOLPPW-NTR")).to_contain_text("Licensed clients")
    page.get_by_role("link", name="Equal Weight US Bank CAD Hedged", exact=True).click()
    expect(page.locator(".scatterlayer .js-line").first).to_be_visible()
    expect(page.locator(".annotation", has_text="Back-tested")).to_be_visible()
    shown = page.locator(".headline .figure").inner_text()
    page.get_by_role("link", name="Downloads").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Levels as CSV").click()
    lines = download.value.path().read_text().splitlines()
    assert lines[1].startswith("2010-03-19,100.00,back-tested")
    assert lines[-1].split(",")[1] == shown.replace(",", "") == list(downloaded(demo, "SOLBKSCH").values())[-1]


def kind_of_page(path):
    if re.fullmatch(r"/proposals/\d+/", path):
        return path  # each is at another stage
    return re.sub(r"/indices/[^/]+|\d+", "*", path)


@pytest.fixture(scope="module")
def examined():
    """Kinds of page that an earlier role has had examined, with the number of their controls."""
    return set()


@pytest.mark.parametrize("role", [None, "Client", "Committee member 1", "Staff 2", "Admin"])
def test_every_page_that_a_role_can_reach_is_sound(demo, page, role, examined):
    """Follows one link of each kind. The fixture `page` fails on an error in the console."""
    if role:
        sign_in(page, demo, role)
    # The first index has no overlay, and so no page of exposure.
    waiting, seen, faults = ["/", "/indices/SOH2O7RC/exposure/"], {"/", "*/exposure/"}, {}
    for path in waiting:
        answer = page.request.get(demo.url + path)
        assert answer.ok, f"{path} answers {answer.status}"
        if not answer.headers["content-type"].startswith("text/html"):
            continue
        page.set_viewport_size({"width": 1280, "height": 800})
        page.emulate_media(color_scheme="light")
        page.goto(demo.url + path)
        for link in page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"):
            address = urlsplit(urldefrag(link).url)
            if link.startswith(demo.url) and (kind := kind_of_page(address.path)) not in seen:
                seen.add(kind)
                waiting.append(f"{address.path}?{address.query}")
        if (key := (kind_of_page(urlsplit(path).path), page.locator("main :is(a, button, input)").count())) in examined:
            continue
        examined.add(key)
        for drawn_by_script in page.locator(".chart, #routes").all():
            drawn_by_script.locator(".main-svg, .opblock").first.wait_for(state="attached")
        found = Axe().run(page).response["violations"]
        page.emulate_media(color_scheme="dark")
        found += Axe().run(page, options={"runOnly": ["color-contrast"]}).response["violations"]
        found = [
            f"{fault['id']}: {fault['nodes'][0]['html'][:200]}"
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]
        page.set_viewport_size({"width": 360, "height": 740})
        try:
            page.wait_for_function("() => document.documentElement.scrollWidth <= 360", timeout=3000)
        except PlaywrightTimeout:
            found.append("wider than a phone")
        faults |= {path: found} if found else {}
    assert len(waiting) > 15
    assert not faults, json.dumps(faults, indent=1)


def test_the_deciding_vote_approves_the_amendment(demo, page):
    sign_in(page, demo, "Committee member 1")
    expect(page.get_by_text("1 vote short of approval")).to_be_visible()
    page.get_by_role("link", name="Keep Atlantic Select's level at a rebalance").click()
    page.get_by_label("No, I have none").check()
    page.get_by_role("button", name="Vote in favour").click()
    expect(page.get_by_role("status").first).to_contain_text("Approved, with 3 in favour")
