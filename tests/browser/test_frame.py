import pytest
from playwright.sync_api import expect

from tests.support.authenticator import code_for
from tests.support.site import Site


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo")) as site:
        yield site.start("demo")


def test_a_visitor_signs_in_to_the_demo_with_one_click(demo, page):
    page.goto(demo.url)
    expect(page.get_by_text("not affiliated with Solactive")).to_be_visible()
    page.get_by_role("link", name="Sign in").click()
    page.get_by_role("button", name="Committee member 3").click()
    expect(page.get_by_role("banner")).to_contain_text("Committee member 3")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()


def test_the_sign_in_page_fits_a_phone(demo, page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"{demo.url}/sign-in/")
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_plotly_draws_under_the_content_security_policy(demo, page):
    answer = page.goto(f"{demo.url}/sign-in/")
    assert "script-src 'self'" in answer.headers["content-security-policy"]
    page.add_script_tag(url="/static/plotly/plotly.min.js")
    page.evaluate("async () => { await Plotly.newPlot('main', [{y: [1, 3, 2]}]) }")
    expect(page.locator(".scatterlayer .js-line")).to_be_visible()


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
