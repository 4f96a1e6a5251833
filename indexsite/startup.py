"""How a command gets from a home folder to a working Django."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from indexsite.home import Home, Mark
from indexsite.refusal import Refusal

# Any number would do, as long as every release uses the same.
_MIGRATION_LOCK = 1


def start_django(home: Home) -> None:
    # Through the environment, so that child processes come to the same settings.
    os.environ["INDEXSITE_HOME"] = str(home.path)
    os.environ["DJANGO_SETTINGS_MODULE"] = "indexsite.settings"
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Refusal(str(error)) from error


def open_site(home: Home | None = None, *, create: bool = False) -> Home:
    """Start Django for a command that works beside the server, running or not, on a demo or a real site.

    With `create`, a missing home becomes a real site's and the database is brought up to date.
    """
    home = home or Home.locate()
    if create:
        home.set_up(home.mark() or Mark("site"))
    elif home.mark() is None:
        raise Refusal(f"There is no site in {home.path}. Set INDEXSITE_HOME to the home of a site or a demo.")
    start_django(home)
    if _has_pending_migrations():
        if not create:
            raise Refusal("The database is not up to date. Start the site once, or run `indexsite migrate`.")
        with home.lock():
            migrate()
    return home


def join_site() -> None:
    """Start Django for one part of a real site. It never migrates, since other parts may run an earlier release."""
    Home.locate().set_up(Mark("site"))
    open_site()


def migrate() -> None:
    with all_or_nothing():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Django commits a migration before it records it. A kill between the two would leave a site that can't start."""
    _connect()
    # SQLite alters tables only with foreign keys off, and can't switch them inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
        yield


def _has_pending_migrations() -> bool:
    _connect()
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Refusal(f"The database can't be reached: {error}") from error
