"""An adjustment and a disruption, each from its form to its effect, on a phone. PAIR is AAA + 2 × BBB."""

from playwright.sync_api import expect

from tests.support import indices
from tests.support.browsing import send_prices, sign_in, start_with, vote_in_favour, wait_for_level
from tests.support.site import wait_until

CUT_OFF = """[document.documentElement, ...document.querySelectorAll(".table-scroll, .tabs")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.innerText.slice(0, 40))"""
OPEN_A_DISRUPTION = """
from governance.audit.background import enqueue
from governance.catalogue.models import Index
from django.db import transaction
with transaction.atomic():
    enqueue("oversight.propose_disruption", index=Index.objects.get().pk, day="2024-01-12", description="No data.")
"""


def test_a_component_is_repriced_and_a_disruption_answered_on_a_phone(site, page):
    start_with(site, indices.PAIR)
    page.set_viewport_size({"width": 390, "height": 760})

    sign_in(page, site, "Staff 1")
    page.get_by_role("link", name="Methodologies").click()
    page.get_by_role("link", name="Pair", exact=True).click()
    page.get_by_role("link", name="Make an extraordinary adjustment").click()
    page.get_by_label("Component", exact=True).fill("BBB")
    page.get_by_label("Replace it with another").check()
    page.get_by_label("The instrument that replaces it").fill("CCC")
    page.get_by_label("Value it at a set price").check()
    expect(page.get_by_label("The instrument that replaces it")).to_be_hidden()
    page.get_by_label("Price", exact=True).fill("25")
    page.get_by_label("Reason").fill("It is halted.")
    page.get_by_label("Applied from the open of").fill("2024-01-16")
    expect(page.get_by_label("Why is it urgent?")).to_be_hidden()
    page.get_by_label("Urgent: skip the notice period").check()
    page.get_by_label("Why is it urgent?").fill("The halt has begun.")
    page.get_by_role("button", name="Save the draft").click()
    expect(page.get_by_text("would be 103.00 instead of 105.00")).to_be_visible(timeout=60_000)
    assert page.evaluate(CUT_OFF) == []
    page.get_by_role("button", name="Open the vote").click()
    vote_in_favour(page, site, "Extraordinary adjustment of Pair")
    send_prices(site, "date,AAA,BBB\n2024-01-16,54,27\n")
    site.move_clock("2024-01-16T22:05Z")
    assert wait_for_level(site, "PAIR", "2024-01-16") == "104.00"

    site.shell(OPEN_A_DISRUPTION)
    wait_until(lambda: site.sql("SELECT 1 FROM oversight_proposal WHERE kind = 'disruption'"), "the draft")
    sign_in(page, site, "Staff 1")
    page.get_by_role("link", name="Disruption of Two Shares").click()
    page.get_by_role("link", name="Edit").click()
    page.get_by_label("What is to be done").fill("The index waits for its data.")
    page.get_by_role("button", name="Save the draft").click()
    page.get_by_role("button", name="Open the vote").click()
    vote_in_favour(page, site, "Disruption of Two Shares")
    page.get_by_role("link", name="Announcement", exact=True).click()
    expect(page.get_by_text("The index waits for its data.")).to_be_visible()

    for path in ("/operations/", "/operations/calendar/", "/indices/PAIR/", "/indices/PAIR/downloads/"):
        page.goto(site.url + path)
        assert page.evaluate(CUT_OFF) == [], path
    page.get_by_text("As they were before a restatement").click()
    page.get_by_label("As known at").fill("2024-01-14T00:00")
    with page.expect_download() as download:
        page.get_by_role("button", name="Levels as CSV").click()
    assert download.value.path().read_text().splitlines()[-1].startswith("2024-01-12,105.00")
