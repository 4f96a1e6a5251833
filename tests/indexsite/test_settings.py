"""What the environment makes of the settings."""

import runpy
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured

import indexsite
from indexsite.home import Home, Mark


@pytest.fixture
def settings_with(monkeypatch):
    def read(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(Path(indexsite.__file__).with_name("settings.py")))

    return read


def test_an_https_address_passes_the_deployment_checks(site):
    site.environment["INDEXSITE_URL"] = "https://indices.example.com/"
    done = site.run("check", "--deploy")
    assert (done.stdout, done.stderr) == ("System check identified no issues (0 silenced).\n", "")


def test_the_address_gives_the_host_the_origin_and_the_sender(settings_with):
    read = settings_with(INDEXSITE_URL="https://Indices.example.com:8443/")
    assert read["ALLOWED_HOSTS"][0] == "indices.example.com"
    assert read["CSRF_TRUSTED_ORIGINS"] == ["https://indices.example.com:8443"]
    assert read["DEFAULT_FROM_EMAIL"] == "indexsite@indices.example.com"


def test_a_mail_server_is_used_by_a_site_and_never_by_a_demo(settings_with, tmp_path):
    read = settings_with(EMAIL_URL="smtp+tls://me%40example.com:p%2Fw@mail.example.com")
    names = ["HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS"]
    assert [read[f"EMAIL_{name}"] for name in names] == ["mail.example.com", 587, "me@example.com", "p/w", True]
    Home(tmp_path).set_up(Mark("demo"))
    assert "filebased" in settings_with(INDEXSITE_HOME=str(tmp_path))["EMAIL_BACKEND"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("INDEXSITE_URL", "indices.example.com"),
        ("INDEXSITE_URL", "https://example.com/indices"),
        ("INDEXSITE_PROXY", "proxy.example.com"),
        ("INDEXSITE_SECRET_KEY", "short"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("EMAIL_URL", "mail.example.com"),
        ("EMAIL_URL", "smtps://mail.example.com:465"),
        ("EMAIL_URL", "smtp://mail.example.com:port"),
    ],
)
def test_an_address_that_cannot_work_is_refused(settings_with, name, value):
    with pytest.raises(ImproperlyConfigured, match=f"{name} must be like"):
        settings_with(**{name: value})
