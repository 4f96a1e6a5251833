"""A new index with a component list, from nothing to published levels and on to its termination."""

from playwright.sync_api import expect

from tests.support.browsing import downloaded, send_prices, sign_in, start_with, vote_in_favour, wait_for_level
from tests.support.site import wait_until


def test_an_index_is_launched_and_terminated(site, page):
    start_with(site)

    sign_in(page, site, "Admin")
    page.get_by_role("link", name="Set up your first index").click()
    page.get_by_role("link", name="Draft an index").click()
    page.locator("button[value=equal-weight]").click()
    page.get_by_label("Family name").fill("Pair")
    page.get_by_label("Code", exact=True).fill("PAIR")
    page.get_by_label("Currency", exact=True).first.fill("USD")
    page.get_by_label("Date", exact=True).fill("2024-01-08")
    page.get_by_label("Level", exact=True).fill("100")
    page.get_by_role("group", name="Selection").get_by_label("Name", exact=True).fill("TWO")
    page.get_by_label("Title").fill("Launch of Pair")
    page.get_by_label("Reason").fill("A client wants to track it.")
    page.get_by_role("button", name="Save the draft").click()
    expect(page.get_by_text("It still needs the component list TWO.").first).to_be_visible(timeout=60_000)

    page.get_by_role("link", name="Enter the list TWO").click()
    page.get_by_label("Components").fill("AAA\nBBX")
    page.get_by_role("button", name="Show the difference").click()
    expect(page.get_by_role("row", name="BBX")).to_contain_text("Unknown instrument")
    page.get_by_label("Components").fill("AAA\nBBB")
    page.get_by_role("button", name="Save the list").click()
    expect(page.get_by_role("row", name="Return", exact=False).first).to_contain_text("5.00%", timeout=60_000)
    page.get_by_role("button", name="Open the vote").click()
    assert "PAIR" not in site.get("/api/v1/indices/")

    vote_in_favour(page, site, "Launch of Pair")
    wait_for_level(site, "PAIR", "2024-01-12")
    assert list(downloaded(site, "PAIR").values()) == ["100.00", "102.00", "104.00", "103.00", "105.00"]

    sign_in(page, site, "Admin")
    page.get_by_role("link", name="Methodologies").click()
    page.get_by_role("link", name="Pair", exact=True).click()
    page.get_by_role("link", name="Terminate an index").click()
    page.get_by_label("Reason").fill("The client has left.")
    page.get_by_label("Last day with a level").fill("2024-03-13")
    page.get_by_label("No, so it goes straight to the vote").check()
    page.get_by_label("Why is it material").fill("Nothing tracks it.")
    page.get_by_role("button", name="Save the draft").click()
    page.get_by_role("button", name="Open the vote").click()
    vote_in_favour(page, site, "Termination of Pair")

    days = [f"2024-{month:02}-{day:02}" for month, last in ((1, 31), (2, 29), (3, 15)) for day in range(1, last + 1)]
    send_prices(site, "date,AAA,BBB\n" + "".join(f"{day},54,26\n" for day in days if day > "2024-01-12"))
    site.move_clock("2024-03-16T12:00Z")
    wait_until(lambda: site.sql("SELECT 1 FROM publication_standing WHERE state = 'terminated'"), "the termination")
    assert list(downloaded(site, "PAIR").items())[-1] == ("2024-03-13", "106.00")
    page.context.clear_cookies()
    page.goto(f"{site.url}/indices/PAIR/")
    expect(page.get_by_text("Terminated", exact=True)).to_be_visible()
    assert site.run("verify").returncode == 0
