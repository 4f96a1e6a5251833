"""The site's commands, run as a user runs them."""

import os
import socket
import subprocess
import sys

import pytest

from indexsite.home import Home, Mark
from tests.support.site import INDEXSITE, wait_until

ADMIN = ("create-admin", "--email", "admin@example.com", "--name", "Admin")
PASSWORD = "a long test password\n"


def assert_refused(done, words):
    assert done.returncode == 2, done.stderr
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_the_command_line_itself_loads_neither_django_nor_celery():
    code = "import sys, indexsite.cli; print({'django', 'celery'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("kind", "command", "words"),
    [
        ("demo", ["serve"], "is the home of a demo"),
        ("site", ["demo"], "is the home of a real site"),
        ("site", ["demo", "--reset"], "is the home of a real site"),
        ("site", ["clock", "2031-01-01"], "only a demo's clock"),
        ("demo", ["demo", "--data", "tests"], "set up with simulated data. Add --reset"),
        ("demo", ["demo", "--reset", "--data", "nowhere"], "nowhere is not a folder"),
        ("site", ["flush"], "there is no command"),
        ("site", ["changepassword"], "there is no command"),
        ("demo", ["worker"], "is the home of a demo"),
        ("site", ["worker", "--queues", "daily,fast"], "there is no queue 'fast'"),
        ("site", ["restore", "README.md"], "is not a backup"),
    ],
)
def test_a_refused_command_leaves_the_home_as_it_was(site, kind, command, words):
    Home(site.home).set_up(Mark(kind))
    before = {file: file.read_bytes() for file in site.home.iterdir()}
    assert_refused(site.run(*command), words)
    assert {file: file.read_bytes() for file in site.home.iterdir()} == before


def test_a_folder_with_someone_elses_files_is_not_taken_over(site):
    (site.home / "mail").mkdir(parents=True)
    assert_refused(site.run("demo", "--reset"), "is not a home")
    assert [file.name for file in site.home.iterdir()] == ["mail"]


@pytest.mark.parametrize(("text", "words"), [('{"format": 2}', "has format 2"), ("{", "can't be read")])
def test_a_mark_that_is_not_understood_is_refused(site, text, words):
    site.home.mkdir()
    (site.home / "home.json").write_text(text)
    assert_refused(site.run("serve"), words)


def test_a_demo_and_a_site_have_their_own_default_homes(monkeypatch, tmp_path):
    monkeypatch.delenv("INDEXSITE_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert Home.locate().path == tmp_path / ".indexsite/site"
    assert Home.locate(default="demo").path == tmp_path / ".indexsite/demo"


def test_a_port_in_use_is_refused(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_refused(site.run("serve", "--port", taken.getsockname()[1]), "is in use")


def test_a_database_address_that_cannot_work_is_refused(site):
    site.environment["DATABASE_URL"] = "oracle:///indexsite"
    assert_refused(site.run("serve", "--port", 0), "must start with postgresql://")


def test_verify_and_check_make_no_home(site):
    assert_refused(site.run("verify"), "There is no site")
    assert site.run("check").returncode == 0
    assert not site.home.exists()


def test_first_admin_then_verify_then_tampering(site):
    assert_refused(site.run(*ADMIN, input="short\n"), "too short")
    assert site.run(*ADMIN, input=PASSWORD).returncode == 0
    assert_refused(site.run(*ADMIN, input=PASSWORD), "has an admin already")
    assert (site.home / "secret-key").stat().st_mode & 0o777 == 0o600

    sound = site.run("verify")
    assert sound.returncode == 0
    assert site.sql("SELECT hash FROM audit_entry")[-1][0] in sound.stdout

    site.sql(f"DROP TRIGGER {'append_only ON audit_entry' if site.is_on_postgresql else 'audit_entry_no_update'}")
    site.sql("UPDATE audit_entry SET actor_name = 'Someone else'")
    unsound = site.run("verify")
    assert (unsound.returncode, unsound.stderr) == (1, "fault: audit entry 1 (person.added) has been changed\n")


def test_the_first_admin_can_choose_one_person_mode(site):
    assert "One-person mode is on" in site.run(*ADMIN, "--one-person", input=PASSWORD).stdout
    assert site.sql("SELECT role FROM access_rolegrant ORDER BY role") == [("admin",), ("committee",), ("staff",)]
    assert site.sql("SELECT one_person_mode, two_factor_admin FROM access_policy") == [(1, 1)]


@pytest.mark.parametrize(("answer", "roles"), [("y", 3), ("", 1)])
def test_at_a_terminal_one_person_mode_is_offered(site, answer, roles):
    keyboard, terminal = os.openpty()
    command = subprocess.Popen(
        [*INDEXSITE, *ADMIN],
        env=site.environment,
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        start_new_session=True,
    )
    os.close(terminal)
    with command, os.fdopen(keyboard, "r+b", buffering=0) as screen:
        for prompt, typed in ((b"or more): ", PASSWORD), (b"again: ", PASSWORD), (b"[y/N] ", f"{answer}\n")):
            shown = b""
            while prompt not in shown:
                shown += screen.read(1000)
            screen.write(typed.encode())
        assert command.wait(timeout=60) == 0
    assert len(site.sql("SELECT role FROM access_rolegrant")) == roles


def test_a_demo_ignores_outside_services_keeps_its_state_and_resets(site):
    # Either would be refused or fail at once if it were used.
    site.environment |= {"DATABASE_URL": "unusable", "REDIS_URL": "unusable"}
    first_entry = "SELECT hash FROM audit_entry WHERE number = 1"
    site.start("demo")
    first = site.sql(first_entry)
    assert_refused(site.run("demo", "--reset"), "already running")
    assert site.run("verify").returncode == 0
    assert site.stop() == 0

    site.start("demo")
    assert site.sql(first_entry) == first
    site.stop()

    (site.home / "notes.txt").write_text("mine")
    site.start("demo", "--reset")
    assert site.sql(first_entry) != first
    assert (site.home / "notes.txt").read_text() == "mine"


def test_every_process_of_a_demo_follows_its_clock(site):
    def has_pruned_in(year):
        done = "SELECT 1 FROM audit_job WHERE name = 'audit.prune_jobs' AND queued_at LIKE ?1 AND finished_at LIKE ?1"
        return lambda: site.sql(done, f"{year}%")

    site.start("demo", "--now", "2019-12-31T12:00")
    assert site.sql("SELECT at FROM audit_entry")[0][0].startswith("2019-12-31")
    wait_until(has_pruned_in(2019), "a periodic job")
    site.move_clock("2020-01-01")
    wait_until(has_pruned_in(2020), "a periodic job at the new time")
