"""A held level and a restatement, on a real site with its worker. BBB is in pence, at 2 dollars to the pound."""

from playwright.sync_api import expect

from tests.support import indices
from tests.support.browsing import downloaded, send_prices, sign_in, start_with, wait_for_level
from tests.support.site import wait_until

FILES = {
    "instruments": indices.INSTRUMENTS.replace("Share B,USD,XNYS,US", "Share B,GBp,XLON,GB"),
    "prices": indices.FIRST_WEEK.replace(",25,", ",1250,").replace(",26,", ",1300,"),
    "fx": "date,pair,rate\n" + "".join(f"2024-01-{day:02},GBPUSD,2\n" for day in range(8, 18)),
}


def test_a_close_in_pounds_is_held_and_a_corrected_price_is_restated(site, page):
    start_with(site, indices.PAIR, indices.DOUBLE, **FILES)
    send_prices(site, "date,AAA,BBB\n2024-01-16,54,13\n")
    site.move_clock("2024-01-16T22:05Z")
    wait_until(lambda: site.sql("SELECT 1 FROM publication_standing WHERE state = 'held'"), "the hold")
    assert max(downloaded(site, "PAIR")) == max(downloaded(site, "DOUBLE")) == "2024-01-12"

    sign_in(page, site, "Staff 1")
    page.get_by_role("link", name="Two Shares: held for a check").click()
    expect(page.get_by_text("BBB moved by -99.0%").first).to_be_visible()
    page.get_by_role("link", name="Enter the right close").click()
    page.locator("[name=value]").fill("1300")
    page.locator("[name=reason]").fill("The vendor sent pounds.")
    page.get_by_role("main").get_by_role("button", name="Override").click()
    assert wait_for_level(site, "PAIR", "2024-01-16") == "106.00"
    assert wait_for_level(site, "DOUBLE", "2024-01-16") == "112.21"  # 110.116 × (1 + 2/105)
    expect(page.get_by_text("is held on")).to_have_count(0, timeout=30_000)

    site.move_clock("2024-01-17T09:00Z")
    send_prices(site, "date,AAA\n2024-01-16,55\n")
    wait_until(lambda: site.sql("SELECT 1 FROM publication_correction"), "the correction")
    page.get_by_role("link", name="Inbox").click()
    page.get_by_role("link", name="DOUBLE, PAIR: open").click()
    expect(page.get_by_role("row", name="106.00")).to_contain_text("107.00")
    page.get_by_label("What was wrong").fill("The exchange corrected a close.")
    page.get_by_role("button", name="Propose to restate").click()
    expect(page.get_by_text("A second staff member has to agree.")).to_be_visible()

    sign_in(page, site, "Staff 2")
    page.get_by_role("link", name="needs a second person").click()
    page.get_by_role("button", name="Agree, and restate").click()
    expect(page.get_by_text("The levels are restated.")).to_be_visible(timeout=60_000)

    page.context.clear_cookies()
    page.goto(f"{site.url}/indices/DOUBLE/")
    expect(page.locator(".annotation", has_text="Restated")).to_be_visible()
    page.get_by_role("link", name="Restated").first.click()
    expect(page.get_by_role("row", name="112.21")).to_contain_text("114.31")  # 110.116 × (1 + 4/105)
    for code, old, new in (("PAIR", "106.00", "107.00"), ("DOUBLE", "112.21", "114.31")):
        assert downloaded(site, code)["2024-01-16"] == new
        assert downloaded(site, code, "&known_at=2024-01-17T08:00Z")["2024-01-16"] == old
    assert site.run("verify").returncode == 0
