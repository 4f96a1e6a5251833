from playwright.sync_api import expect

PASSWORD = "a long test password"
EXPORT = b"Date,Open,Close,Adj Close\n01/02/2024,149,150.5,140\n02/02/2024,150,1.52,141\n"
WITHOUT_TWO_FACTOR = """
from governance.access.models import User
from governance.access.policies import set_policies
set_policies(User.objects.get(), {"two_factor_admin": False}, "A test site")
"""


def test_an_admin_makes_a_vendors_file_usable_on_an_empty_site(site, page):
    site.start("serve")
    site.run("create-admin", "--email", "admin@example.com", "--name", "Admin", input=f"{PASSWORD}\n")
    site.shell(WITHOUT_TWO_FACTOR)
    page.goto(f"{site.url}/data/")
    page.get_by_label("E-mail address").fill("admin@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")

    page.get_by_label("Files").set_input_files({"name": "export.csv", "mimeType": "text/csv", "buffer": EXPORT})
    page.get_by_label("Kind of data").select_option("Prices")
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_role("alert")).to_contain_text("ambiguous", timeout=60_000)
    page.get_by_label("Name of the series").fill("BANK")
    page.get_by_label("Date order").select_option("Day first")
    page.get_by_role("button", name="Read again").click()

    expect(page.get_by_role("table", name="What was understood")).to_contain_text("1 Feb 2024 to 2 Feb", timeout=60_000)
    expect(page.get_by_role("table", name="Suspect moves")).to_contain_text("−99.0%")
    page.get_by_label("Currency: BANK").fill("GBX")
    page.get_by_label("Exchange: BANK").fill("XLON")
    page.keyboard.press("Enter")  # saves the row, and accepts nothing
    expect(page.get_by_text("Unknown instruments")).to_be_hidden()
    page.get_by_role("button", name="Accept").click()
    expect(page.get_by_text("Stored as batch 2: prices 2.").first).to_be_visible(timeout=60_000)

    page.get_by_role("link", name="Series", exact=True).click()
    page.get_by_role("link", name="BANK").click()
    expect(page.get_by_role("row", name="1 Feb 2024")).to_contain_text("150.5")
    expect(page.locator(".scatterlayer .js-line")).to_be_visible()
    page.get_by_role("link", name="Sources").click()
    expect(page.get_by_role("row", name="export.csv")).to_contain_text("BANK")
