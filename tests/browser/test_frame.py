import pytest
from playwright.sync_api import expect

from tests.support.authenticator import code_for
from tests.support.browsing import start_with


@pytest.fixture
def demo(site):
    start_with(site)
    return site


def test_a_visitor_signs_in_to_the_demo_with_one_click(demo, page):
    assert "script-src 'self'" in page.goto(demo.url).headers["content-security-policy"]
    expect(page.get_by_text("not affiliated with Solactive")).to_be_visible()
    page.get_by_role("link", name="Sign in").click()
    page.get_by_role("button", name="Committee member 3").click()
    expect(page.get_by_role("banner")).to_contain_text("Committee member 3")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()


def test_an_empty_site_leads_to_its_first_admin(site, page):
    page.goto(site.start("serve").url)
    expect(page.get_by_text("indexsite create-admin")).to_be_visible()
    site.run("create-admin", "--email", "admin@example.com", "--name", "First admin", input="a long test password\n")
    page.get_by_role("link", name="Sign in").click()
    page.get_by_label("E-mail address").fill("admin@example.com")
    page.get_by_label("Password").fill("a long test password")
    page.keyboard.press("Enter")
    expect(page.get_by_role("banner")).to_contain_text("First admin")
    expect(page.get_by_text("indexsite create-admin")).to_be_hidden()

    expect(page.get_by_role("heading", name="Confirm that it is you")).to_be_visible()
    page.get_by_label("Password").fill("a long test password")
    page.keyboard.press("Enter")
    page.get_by_label("Authenticator code").fill(code_for(page.locator("#key").inner_text()))
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Recovery codes")).to_be_visible()
    page.get_by_role("link", name="People").click()
    expect(page.get_by_role("row", name="First admin").get_by_role("cell", name="On", exact=True)).to_be_visible()
