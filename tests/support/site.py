"""The real command in real processes, on a home and a port of its own."""

import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
INDEXSITE = (sys.executable, str(ROOT / "manage.py"))


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Waited {seconds} s for {what}"
        time.sleep(0.05)
    return result


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Site:
    """A home in `folder`, and the commands that run on it. As a context manager, it stops the site at the end."""

    def __init__(self, folder):
        self.home = folder / "home"
        self.log = folder / "site.log"
        self.environment = os.environ | {"INDEXSITE_HOME": str(self.home), "DATABASE_URL": "", "REDIS_URL": ""}
        self.process = None
        self.url = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process:
            self.stop(signal.SIGTERM)
            print(self.output)  # pytest shows it with a failure.

    def start(self, *arguments, command=INDEXSITE):
        """Start `serve` or `demo`, and return once it answers."""
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, arguments), "--port", "0"],
                env=self.environment,
                cwd=ROOT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.url = wait_until(self._address, "the site to start")[0]
        assert self.get("/healthz") == "ok\n"
        return self

    def stop(self, how=signal.SIGINT):
        """Signal the site's whole process group, as a terminal does, and return the exit status."""
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, how)
        return self.process.wait(timeout=30)

    @property
    def output(self):
        return self.log.read_text()

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.url + path, timeout=60) as response:
            return response.read().decode()

    def run(self, *arguments, input=""):
        """Run another command on the same home."""
        command = [*INDEXSITE, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=ROOT, input=input, capture_output=True, text=True, timeout=300
        )

    def shell(self, code):
        done = self.run("shell", "--verbosity=0", "--command", code)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def sql(self, statement, *parameters):
        with closing(sqlite3.connect(self.home / "db.sqlite3", timeout=30)) as database, database:
            return database.execute(statement, parameters).fetchall()

    def move_clock(self, moment):
        done = self.run("clock", moment)
        assert done.returncode == 0, done.stderr

    def wait_for_jobs(self, seconds=60):
        """Wait until nothing is queued or running, and require that no job has failed."""
        unfinished = "SELECT 1 FROM audit_job WHERE state IN ('queued', 'running')"
        wait_until(lambda: not self.sql(unfinished), "the jobs to finish", seconds)
        assert self.sql("SELECT name, error FROM audit_job WHERE state = 'failed'") == []

    def _address(self):
        assert self.process.poll() is None, self.output
        return re.search(r"http://127\.0\.0\.1:\d+", self.output)
