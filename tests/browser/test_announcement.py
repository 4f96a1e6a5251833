"""A split, from its form to the level of its ex-date, on a real site with its worker. PAIR is AAA + 2 × BBB."""

from playwright.sync_api import expect

from tests.support import indices
from tests.support.browsing import downloaded, send_prices, sign_in, start_with, wait_for_level


def test_a_split_at_short_notice_is_checked_and_leaves_the_level_where_it_was(site, page):
    start_with(site, indices.PAIR)

    sign_in(page, site, "Staff 1")
    page.get_by_role("link", name="Notices", exact=True).click()
    page.get_by_label("Type of corporate action").select_option("Split")
    page.get_by_role("button", name="Enter its terms").click()
    expect(page.get_by_label("Currency")).to_have_count(0)
    expect(page.get_by_label("Why the notice is short")).to_have_count(0)
    page.get_by_label("Instrument").fill("AAA")
    page.get_by_label("Ex-date").fill("2024-01-16")
    page.get_by_label("New shares for one old share").fill("2")
    page.get_by_role("button", name="Preview").click()
    effect = page.get_by_role("region", name="Effect on PAIR")
    expect(effect.get_by_role("cell")).to_have_text(["53", "26.5", "1", "2", "1", "1"])

    page.get_by_role("button", name="Save for its check").click()
    expect(page.get_by_text("Say why the notice is short")).to_be_visible()
    page.get_by_label("Why the notice is short").fill("The issuer gave the date only today.")
    page.get_by_role("button", name="Save for its check").click()
    expect(page.get_by_text("another staff member must check it")).to_be_visible()
    expect(page.get_by_role("button", name="Check and publish")).to_have_count(0)
    assert "split" not in site.get("/announcements/")

    sign_in(page, site, "Staff 2")
    page.get_by_role("link", name="Share A: split on 16 January 2024").click()
    expect(effect).to_contain_text("26.5")
    page.get_by_role("button", name="Check and publish").click()
    expect(page.get_by_text("Checked and published.")).to_be_visible()

    page.context.clear_cookies()
    page.goto(f"{site.url}/announcements/")
    expect(page.get_by_text("Short notice")).to_be_visible()
    page.get_by_role("link", name="Share A: split on 16 January 2024").click()
    expect(page.get_by_text("The issuer gave the date only today.")).to_be_visible()

    send_prices(site, "date,AAA,BBB\n2024-01-16,26.5,26\n")
    site.move_clock("2024-01-16T22:00Z")
    assert wait_for_level(site, "PAIR", "2024-01-16") == downloaded(site, "PAIR")["2024-01-12"] == "105.00"
