import shutil
from dataclasses import dataclass
from datetime import datetime

import pytest
from django.core.cache import cache
from django.db.backends.base.operations import BaseDatabaseOperations

from governance.access.actions import add_person, create_first_admin
from governance.access.models import Policy, Role, User
from governance.audit import clock
from governance.audit.background import runner
from governance.audit.background.scheduler import queue_due_jobs
from governance.audit.models import Job
from tests.support import indices
from tests.support.database import drop_triggers
from tests.support.site import Site

ON_A_REAL_SITE = ("test_client", "test_data_in", "test_frame")


def pytest_configure(config):
    config.addinivalue_line("markers", "database: uses a database or a broker, and so runs on both set-ups")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser" and item.path.stem not in ON_A_REAL_SITE:
            continue  # a demo always uses SQLite
        if item.get_closest_marker("django_db") or {"db", "transactional_db", "site"} & set(item.fixturenames):
            item.add_marker("database")


@pytest.fixture(scope="session", autouse=True)
def flushable_tables():
    """The flush after a transactional test would trip the triggers. Its post_migrate signal restores them."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unprotected(self, statements):
        drop_triggers()
        flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", flush_unprotected)
        yield


@pytest.fixture(autouse=True)
def fresh_rate_limits():
    cache.clear()


@dataclass
class Cast:
    admin: User
    staff: User
    other_staff: User
    committee: list[User]
    client: User
    password: str


@pytest.fixture
def cast(db):
    """An admin, two staff, three committee members and a client, added by the real actions.

    Their site asks nobody for a second factor, so that `client.force_login` is enough.
    """
    Policy.objects.create(pk=1, two_factor_admin=False, two_factor_committee=False)
    password = "a long test password"
    admin = create_first_admin(email="admin@example.com", name="Admin", password=password)

    def add(name, role):
        email = f"{name.lower().replace(' ', '-')}@example.com"
        return add_person(admin, email=email, name=name, roles=[role], password=password)

    return Cast(
        admin=admin,
        staff=add("Staff", Role.STAFF),
        other_staff=add("Other staff", Role.STAFF),
        committee=[add(f"Committee member {number}", Role.COMMITTEE) for number in (1, 2, 3)],
        client=add("Client", Role.CLIENT),
        password=password,
    )


@pytest.fixture
def move_clock(settings, tmp_path):
    """`move_clock("2031-03-14T18:00Z")` sets this process's clock for the rest of the test."""
    settings.CLOCK_FILE = tmp_path / "clock"
    return lambda moment: clock.move_to(datetime.fromisoformat(moment) if isinstance(moment, str) else moment)


@pytest.fixture
def run_jobs(db, monkeypatch):
    """Runs what is queued, and what that queues, in this process. It returns the jobs, and requires that none fails."""
    # A heartbeat's own connection would wait for the test's transaction.
    monkeypatch.setattr(runner, "HEARTBEAT_SECONDS", 3600)

    def run(*, may_fail=False):
        ran = []
        while job := Job.objects.filter(state=Job.State.QUEUED).first():
            attempts = job.attempts
            runner.run(job.pk)
            job.refresh_from_db()
            assert job.attempts > attempts, f"{job} is waiting for the lock {job.lock}"
            assert may_fail or job.state == Job.State.DONE, f"{job} failed: {job.error}"
            ran.append(job)
            assert len(ran) < 10_000, "The jobs never stop queueing each other"
        return ran

    return run


@pytest.fixture
def site(tmp_path):
    """An empty home. `site.start("demo")` or `site.start("serve")` runs the real thing in it until the test ends."""
    with Site(tmp_path) as site:
        yield site


@pytest.fixture(scope="module")
def browser():
    """Chromium from PATH, or else Playwright's own.

    While Playwright runs, Django refuses queries in this thread, hence the short scope. Use `site.sql` or `site.shell`.
    """
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)  # as long as Playwright waits for anything else
    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=offline)


@pytest.fixture
def page(browser):
    """A browser tab. An error on its console, a breach of the content security policy included, fails the test."""
    errors = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
    assert errors == []


@pytest.fixture
def tick(move_clock, run_jobs):
    """`tick("2024-01-16T22:00Z")` moves the clock, and runs what the scheduler would then queue."""

    def move_and_run(moment):
        move_clock(moment)
        queue_due_jobs()
        return run_jobs()

    return move_and_run


@pytest.fixture
def pair(cast, tick, move_clock):
    """PAIR and DOUBLE of `tests.support.indices`, published for their first week. It is then Saturday noon."""
    move_clock(indices.SATURDAY_NOON)
    indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)
    family = indices.add_family(indices.PAIR)
    indices.add_family(indices.DOUBLE)
    tick(indices.SATURDAY_NOON)
    return family.indices.get()
