"""How a command gets from a home folder to a working Django."""

import os

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from indexsite.home import Home, Mark
from indexsite.refusal import Refusal


def start_django(home: Home) -> None:
    # Through the environment, so that child processes come to the same settings.
    os.environ["INDEXSITE_HOME"] = str(home.path)
    os.environ["DJANGO_SETTINGS_MODULE"] = "indexsite.settings"
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Refusal(str(error)) from error


def open_site(*, create: bool = False) -> Home:
    """Start Django for a command that works beside the server, running or not, on a demo or a real site.

    With `create`, a missing home becomes a real site's and the database is brought up to date.
    """
    home = Home.locate()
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


def migrate() -> None:
    _connect()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _has_pending_migrations() -> bool:
    _connect()
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Refusal(f"The database can't be reached: {error}") from error
