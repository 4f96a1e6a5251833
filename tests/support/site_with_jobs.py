"""The `indexsite` command, with two more jobs for the tests of real workers."""

import os
import sys
import time

import django
from django.conf import settings

from indexsite.cli import main

WITH_JOBS = (sys.executable, "-m", "tests.support.site_with_jobs")


def register():
    from governance.audit.background import Queue, job, report_progress

    @job("test.wait", lock="{lock}", queue=Queue.SLOW)
    def wait(name, lock):
        report_progress(f"Waiting for {name}", 0.5)
        while not (settings.HOME / name).exists():
            time.sleep(0.05)

    @job("test.crash")
    def crash():
        os._exit(9)


def run_with(module, *changes):
    """As the command, and in each of its children, make those changes once Django is set up."""
    set_up, pending = django.setup, list(changes)

    def set_up_and_change():
        set_up()
        while pending:
            pending.pop(0)()

    if module in ("__main__", "__mp_main__"):  # The second is how multiprocessing names it in a child.
        django.setup = set_up_and_change
    if module == "__main__":
        sys.exit(main())


run_with(__name__, register)
