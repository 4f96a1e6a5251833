"""The real web server, asked as a TLS proxy asks it."""

import re
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

HOST = "indices.example.com"


def from_proxy(visitor):
    return {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": visitor}


def fail_to_sign_in(site, visitor, number):
    secret = "a" * 32
    form = {"csrfmiddlewaretoken": secret, "login": f"nobody-{number}@example.com", "password": "wrong"}
    headers = {
        "Cookie": f"csrftoken={secret}",
        "Origin": f"https://{HOST}",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    with closing(HTTPConnection(site.url.removeprefix("http://"), timeout=60)) as web:
        web.request("POST", "/sign-in/", urlencode(form), headers | from_proxy(visitor))
        return bool(re.search("too many", web.getresponse().read().decode(), re.IGNORECASE))


@pytest.fixture
def web(site):
    site.environment["INDEXSITE_URL"] = f"https://{HOST}"
    site.run("migrate")
    return site


def test_visitors_behind_the_proxy_get_pages_and_rate_limits_of_their_own(web):
    web.start("web")
    assert web.status_of("/", from_proxy("192.0.2.1")) == 200
    assert web.status_of("/", {"Host": HOST}) == 301
    # The proxy's own entry is the last. What stands before it is the visitor's claim.
    assert any(fail_to_sign_in(web, f"198.51.100.{number}, 192.0.2.1", number) for number in range(15))
    assert not fail_to_sign_in(web, "192.0.2.2", 99)


def test_only_the_proxy_is_believed(web):
    web.environment["INDEXSITE_PROXY"] = "192.0.2.9"
    assert web.start("web").status_of("/", from_proxy("192.0.2.1")) == 301


def test_with_no_address_set_a_site_links_to_itself(site):
    site.start("serve")
    [process, *_] = [child for child in site.children() if "--multiprocessing-fork" in child.cmdline()]
    assert process.environ()["INDEXSITE_URL"] == f"{site.url}/"
    assert process.environ()["OPENBLAS_NUM_THREADS"] == "1"
