"""The `indexsite` command for a real site that a test can hold still at a chosen point, on a clock that it can move.

While the file `hold-<point>` lies beside the home, a process that reaches the point writes `held-<point>-<pid>` and
waits.
"""

import os
import sys
import time
from datetime import timedelta

from django.conf import settings
from django.db import OperationalError, connection
from django.db.backends.signals import connection_created

from tests.support.site_with_jobs import register, run_with

HOLDABLE = (sys.executable, "-m", "tests.faults.command")
# In its transaction, with the levels written and not committed.
WRITING = "writing"
# With the data read and the levels calculated, before it asks for the turn.
CALCULATED = "calculated"
# With a migration's tables made, before it is recorded.
MIGRATING = "migrating"


def _hold(point):
    hold = settings.HOME.with_name(f"hold-{point}")
    if hold.exists():
        hold.with_name(f"held-{point}-{os.getpid()}").touch()
        while hold.exists():
            time.sleep(0.02)
        if (failure := hold.with_name("fail-once")).exists():
            failure.unlink()
            raise OperationalError("disk I/O error")


def _watch(execute, sql, parameters, many, context):
    if sql.startswith('INSERT INTO "django_migrations"') and "publication" in parameters:
        _hold(MIGRATING)
    result = execute(sql, parameters, many, context)
    if sql.startswith('INSERT INTO "publication_level"'):
        _hold(WRITING)
    return result


def _add_watch(connection, **_):
    if _watch not in connection.execute_wrappers:
        connection.execute_wrappers.append(_watch)


def instrument():
    from governance.audit.background import runner, scheduler
    from governance.publication import closing

    settings.CLOCK_FILE = settings.HOME.with_name("clock")
    runner.HEARTBEAT_SECONDS, scheduler.PATIENCE = 0.5, timedelta(seconds=6)
    _add_watch(connection)
    connection_created.connect(_add_watch)
    calculate = closing.calculate

    def calculate_and_hold(*arguments, **options):
        calculation = calculate(*arguments, **options)
        if len(calculation.days):
            _hold(CALCULATED)
        return calculation

    closing.calculate = calculate_and_hold


run_with(__name__, register, instrument)
