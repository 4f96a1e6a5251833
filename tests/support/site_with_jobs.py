"""The `indexsite` command, with two more jobs for the tests of real workers."""

import os
import sys
import time

import django
from django.conf import settings

from indexsite.cli import main


def register():
    from governance.audit.background import job, report_progress

    @job("test.wait", lock="{lock}")
    def wait(name, lock):
        report_progress(f"Waiting for {name}", 0.5)
        while not (settings.HOME / name).exists():
            time.sleep(0.05)

    @job("test.crash")
    def crash():
        os._exit(9)


if __name__ == "__mp_main__":  # How multiprocessing names this module in each child.
    django.setup()
    register()
elif __name__ == "__main__":
    sys.exit(main())
