"""A client's way from signing in to the end of their licence, on a real site with a worker and a mail server."""

from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.support import indices
from tests.support.browsing import send_prices
from tests.support.site import wait_until
from tests.support.smtp import smtp  # noqa: F401

PASSWORD = "a long test password"
SET_UP = f"""
from datetime import date
from governance.access.actions import add_organisation, add_person, create_first_admin, set_organisation
from governance.catalogue.licensing.actions import grant_licence
from tests.support import indices
admin = create_first_admin(email="admin@example.com", name="Admin", password=None)
for number in (1, 2):
    add_person(admin, email=f"staff-{{number}}@example.com", name=f"Staff {{number}}", roles=["staff"])
client = add_person(admin, email="client@example.com", name="Client", roles=["client"], password={PASSWORD!r})
set_organisation(admin, client, add_organisation(admin, name="Client firm"))
indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)
definition = indices.PAIR.replace("    base:", "    restate_every_error: true\\n    base:")
family = indices.add_family(definition, "restricted")
grant_licence(admin, client.organisation, family, ["levels"], date(2024, 1, 1))
"""
RESTATE = """
from governance.access.models import User
from governance.publication.corrections import actions
from governance.publication.models import Correction
first, second = User.objects.with_role("staff")
correction = Correction.objects.get()
actions.propose_restatement(first, correction, correction.revision, "A close was wrong.")
actions.agree_to_restate(second, correction, correction.revision)
"""
END_LICENCE = """
from governance.access.models import User
from governance.catalogue.licensing.actions import end_licence
from governance.catalogue.models import Licence
end_licence(User.objects.with_role("admin").get(), Licence.objects.get(), "It was not renewed.")
"""


def test_a_client_downloads_hears_of_a_restatement_and_loses_access(site, page, smtp):  # noqa: F811
    site.environment["EMAIL_URL"] = smtp.url
    site.start("serve").shell(SET_UP)
    wait_until(lambda: site.sql("SELECT 1 FROM publication_standing WHERE day IS NOT NULL"), "the history")
    levels = f"{site.url}/api/v1/indices/PAIR/levels/"
    assert page.request.get(levels).status == 403

    page.goto(f"{site.url}/sign-in/")
    page.get_by_label("E-mail address").fill("client@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Account").click()
    page.locator("a[href='/account/tokens/new/']").click()
    page.get_by_label("Name").fill("Nightly import")
    page.get_by_role("button", name="Make the token").click()
    token = page.locator("#token").inner_text()
    page.get_by_role("link", name="Done").click()
    assert token not in page.content()

    page.goto(f"{site.url}/indices/PAIR/downloads/")
    files = {}
    for extension in ("csv", "xlsx"):
        with page.expect_download() as download:
            page.locator(f"form[action*=levels] button[value={extension}]").click()
        files[extension] = download.value.path()
    assert files["csv"].read_text().splitlines()[-1].startswith("2024-01-12,105.00,live")
    with files["xlsx"].open("rb") as workbook:
        day, level, *_ = CalamineWorkbook.from_filelike(workbook).get_sheet_by_index(0).to_python()[-1]
    assert (day.isoformat(), level) == ("2024-01-12", 105)

    page.get_by_role("link", name="Subscriptions").click()
    page.get_by_label("Correction").check()
    page.get_by_role("button", name="Subscribe", exact=True).click()
    expect(page.get_by_role("button", name="Unsubscribe")).to_be_visible()
    session = page.context.cookies()
    page.context.clear_cookies()

    def by_token():
        return page.request.get(levels, headers={"Authorization": f"Bearer {token}"})

    assert float(by_token().json()["results"][-1]["level"]) == 105
    assert len(site.sql("SELECT 1 FROM catalogue_download")) == 3

    send_prices(site, indices.FIRST_WEEK.replace("53,26", "54,26"))
    wait_until(lambda: site.sql("SELECT 1 FROM publication_correction"), "the correction")
    site.shell(RESTATE)
    (message,) = wait_until(lambda: smtp.to("client@example.com"), "the mail")
    assert "Levels restated from 12 January 2024" in message["Subject"]
    assert all(level in message.get_content() for level in ("105.00", "106.00"))
    assert site.url in message["List-Unsubscribe"]

    site.shell(END_LICENCE)
    assert by_token().status == 403
    page.context.add_cookies(session)
    page.goto(f"{site.url}/indices/PAIR/")
    expect(page.get_by_text("for licensed clients")).to_be_visible()
    assert "106.00" not in page.content()
