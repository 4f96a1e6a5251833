import threading
from wsgiref.simple_server import make_server

import pytest
from django.core.servers.basehttp import ThreadedWSGIServer
from django.core.wsgi import get_wsgi_application
from playwright.sync_api import expect

from governance.catalogue.editing import TEMPLATES


@pytest.fixture
def url(settings):
    """The editor alone, which needs no database."""
    settings.ROOT_URLCONF = "tests.governance.catalogue.editing.support"
    settings.MIDDLEWARE = [
        name for name in settings.MIDDLEWARE if name.startswith(("whitenoise", "csp")) or "csrf" in name
    ]
    settings.ALLOWED_HOSTS = ["127.0.0.1"]
    with make_server("127.0.0.1", 0, get_wsgi_application(), ThreadedWSGIServer) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_enter_in_a_field_saves(url, page):
    page.goto(f"{url}/volatility-target/")
    page.get_by_label("Target", exact=True).fill("12")
    page.keyboard.press("Enter")
    expect(page.locator("pre")).to_contain_text("target: 12%")


def test_a_familys_only_index_follows_its_name_until_it_has_one_of_its_own(url, page):
    page.goto(f"{url}/volatility-target/")
    family, index = page.get_by_label("Family name"), page.get_by_label("Name", exact=True).first
    family.fill("")
    family.press_sequentially("Calm")
    expect(index).to_have_value("Calm")
    index.fill("Calm 10%")
    family.fill("Calmer")
    expect(index).to_have_value("Calm 10%")


def test_a_redraw_leaves_the_user_where_they_were(url, page):
    page.goto(f"{url}/volatility-target/")
    overlay = page.get_by_role("group", name="Overlay 1")
    overlay.get_by_text("More overlay settings").click()
    page.get_by_role("button", name="Add overlay").click()
    kind = page.get_by_role("group", name="Overlay 2").get_by_label("Kind")
    expect(kind).to_be_focused()
    top = kind.bounding_box()["y"]
    kind.select_option("Daily leverage")
    expect(page.get_by_label("Factor")).to_be_visible()
    expect(kind).to_be_focused()
    assert kind.bounding_box()["y"] == pytest.approx(top, abs=1)
    expect(overlay.get_by_label("Lag")).to_be_visible()


def test_what_is_typed_while_an_answer_is_on_its_way_is_kept(url, page):
    page.goto(f"{url}/volatility-target/")
    held = []
    page.route("**/volatility-target/", lambda route: held.append(route), times=1)
    page.get_by_role("button", name="Add cash").click()
    page.get_by_label("Target", exact=True).fill("9")
    expect(page.get_by_label("Rate", exact=True)).to_be_visible()
    with page.expect_request_finished():
        held[0].continue_()
    expect(page.get_by_label("Target", exact=True)).to_have_value("9")


def test_an_answer_without_the_editor_loses_nothing(url, page):
    page.goto(f"{url}/volatility-target/")
    page.route("**/volatility-target/", lambda route: route.fulfill(body="Sign in"))
    page.get_by_label("Target", exact=True).fill("9")
    page.get_by_role("button", name="Add cash").click()
    expect(page.get_by_role("alert")).to_contain_text("couldn't be updated")
    expect(page.get_by_label("Target", exact=True)).to_have_value("9")


def test_a_chosen_file_is_loaded_at_once(url, page):
    page.goto(f"{url}/volatility-target/")
    page.get_by_role("button", name="YAML").click()
    file = {"name": "a.yaml", "mimeType": "text/yaml", "buffer": TEMPLATES["decrement"].text.encode()}
    page.get_by_label("Or upload a file").set_input_files(file)
    expect(page.get_by_label("Definition in YAML")).to_have_value(TEMPLATES["decrement"].text)


def test_it_works_on_a_phone_without_javascript(url, browser):
    with browser.new_context(java_script_enabled=False, viewport={"width": 320, "height": 640}) as context:
        page = context.new_page()
        page.goto(f"{url}/fixed-basket/")
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        page.get_by_role("button", name="Add overlay").click()
        overlay = page.get_by_role("group", name="Overlay 1")
        expect(overlay.get_by_label("Kind")).to_be_in_viewport()
        overlay.get_by_label("Kind").select_option("Decrement")
        overlay.get_by_role("button", name="Update").click()
        page.get_by_label("Points").fill("50")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("pre")).to_contain_text("points: 50.0")
