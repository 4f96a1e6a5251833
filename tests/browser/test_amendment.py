"""A volatility target is amended, from the admin's form to the downloaded levels, on a real site with its worker.

AAA goes up by a tenth and down again on alternate weekdays. So its volatility is always ln(1.1) × √252 = 151.3%, and
a target of 10% gives an exposure of 6.609%, and one of 20% twice that.
"""

import math
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.browsing import downloaded, send_prices, sign_in, start_with, vote_in_favour, wait_for_level

STEADY = """\
format: 1
name: Steady
indices:
  STEADY:
    name: Share A at a steady risk
    currency: USD
    start: {date: 2024-01-08, level: 100}
    decimals: 6
    base: {block: instrument, instrument: AAA}
    overlays: [{block: volatility_control, target: 10%, windows: [2]}]
"""
DAYS = [day for day in np.arange("2024-01-01", "2024-03-09", dtype="datetime64[D]").tolist() if day.weekday() < 5]
CLOSES = {day: (100, 110)[place % 2] for place, day in enumerate(DAYS)}
TITLE = "Double the volatility target"


def prices(days):
    return "date,AAA\n" + "".join(f"{day},{CLOSES[day]}\n" for day in days)


def test_an_amended_target_counts_from_its_effective_date(site, page):
    start_with(site, STEADY, prices=prices(DAYS[:10]))

    sign_in(page, site, "Admin")
    page.get_by_role("link", name="Methodologies").click()
    page.get_by_role("link", name="Steady").click()
    page.get_by_role("button", name="Draft an amendment").click()
    page.get_by_label("Target", exact=True).fill("20")
    page.get_by_label("Guideline text").fill("The index aims at **twenty** percent.")
    expect(page.get_by_role("region", name="Preview").locator("strong")).to_have_text("twenty")
    page.get_by_label("Title").fill(TITLE)
    page.get_by_label("Reason").fill("Clients want more exposure.")
    page.get_by_label("Effective date", exact=True).fill("2024-03-04")
    page.get_by_label("Yes, so it is consulted on first").check()
    page.get_by_label("Why is it material").fill("It doubles the risk.")
    page.get_by_role("button", name="Save the draft").click()
    expect(page.locator(".beside ins").first).to_have_text("20%")
    expect(page.locator(".scatterlayer .js-line")).to_have_count(2, timeout=60_000)
    page.get_by_role("button", name="Open the consultation").click()
    proposal = page.url

    page.context.clear_cookies()
    page.goto(site.url)
    page.get_by_role("link", name=TITLE, exact=True).click()
    page.get_by_label("Your name or firm").fill("A fund")
    page.get_by_label("E-mail address").fill("fund@example.com")
    page.get_by_label("Your answer", exact=True).fill("We agree.")
    page.get_by_role("button", name="Send the answer").click()
    expect(page.get_by_text("We have your answer")).to_be_visible()

    send_prices(site, prices(DAYS[10:]))
    site.move_clock("2024-02-12T09:00Z")
    sign_in(page, site, "Admin")
    page.goto(proposal)
    page.get_by_label("Our response").fill("Thank you.")
    page.get_by_role("button", name="Publish with the answer").click()
    page.get_by_role("button", name="Open the vote").click()

    page.set_viewport_size({"width": 360, "height": 740})
    vote_in_favour(page, site, TITLE)
    expect(page.get_by_text("Approved, with 3 in favour").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    page.context.clear_cookies()
    page.goto(f"{site.url}/announcements/")
    page.get_by_role("link", name=TITLE, exact=True).click()
    expect(page.get_by_role("main")).to_contain_text("with effect from 4 March 2024")
    expect(page.get_by_role("main")).to_contain_text("target of 20%")
    wait_for_level(site, "STEADY", "2024-02-09")
    before = downloaded(site, "STEADY")

    site.move_clock("2024-03-09T12:00Z")
    wait_for_level(site, "STEADY", "2024-03-08")
    after = downloaded(site, "STEADY")
    assert before.items() <= after.items()
    for eve, day in pairwise(DAYS[5:]):
        target = 0.2 if day >= date(2024, 3, 4) else 0.1
        gain = target / (math.log(1.1) * math.sqrt(252)) * (CLOSES[day] / CLOSES[eve] - 1)
        assert float(after[str(day)]) / float(after[str(eve)]) - 1 == pytest.approx(gain, abs=1e-7), day
    assert site.run("verify").returncode == 0
