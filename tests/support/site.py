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
from http.client import HTTPConnection
from pathlib import Path

import psutil

from indexsite.home import Home
from tests.support.services import SERVER_URL, Database, Redis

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


def _stop(process, how):
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, how)
    return process.wait(timeout=30)


class Site:
    """A home in `folder`, and the commands that run on it. As a context manager, it stops the site at the end.

    With TEST_DATABASE_URL it gets a PostgreSQL database and a Redis of its own, which a demo ignores.
    """

    def __init__(self, folder, command=INDEXSITE):
        folder.mkdir(exist_ok=True)
        self.command = command
        self.home = folder / "home"
        self.log = folder / "site.log"
        self.environment = os.environ | {"INDEXSITE_HOME": str(self.home), "DATABASE_URL": "", "REDIS_URL": ""}
        self.process = None
        self.url = None
        self.database = self.redis = None
        self._parts = []

    def __enter__(self):
        if SERVER_URL:
            self.database, self.redis = Database(), Redis(self.home.parent)
            self.environment |= {"DATABASE_URL": self.database.url, "REDIS_URL": self.redis.url}
        return self

    def __exit__(self, *_):
        try:
            for process in self._parts:
                _stop(process, signal.SIGTERM)
            for log in sorted(self.log.parent.glob("*.log")):
                print(f"{log.name}:\n{log.read_text()}")  # pytest shows it with a failure.
        finally:
            if self.database:
                self.redis.stop()
                self.database.drop()

    def start(self, *arguments):
        """Start `serve`, `demo` or `web`, and return once it answers."""
        self.process = self.launch(*arguments, "--port", 0, log=self.log)
        self.url = wait_until(self._address, "the site to start")[0]
        assert self.get("/healthz") == "ok\n"
        return self

    def launch(self, *arguments, log=None):
        """Start a command that goes on running, such as `worker`, and return its process at once."""
        with (log or self.log.with_name(f"{arguments[0]}-{len(self._parts)}.log")).open("w") as log:
            process = subprocess.Popen(
                [*self.command, *map(str, arguments)],
                env=self.environment,
                cwd=ROOT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._parts.append(process)
        return process

    def stop(self, how=signal.SIGINT):
        """Signal the site's whole process group, as a terminal does, and return the exit status."""
        return _stop(self.process, how)

    @property
    def output(self):
        return self.log.read_text()

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.url + path, timeout=60) as response:
            return response.read().decode()

    def status_of(self, path, headers=None):
        with closing(HTTPConnection(self.url.removeprefix("http://"), timeout=60)) as web:
            web.request("GET", path, headers=headers or {})
            return web.getresponse().status

    def run(self, *arguments, input=""):
        """Run another command on the same home."""
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=ROOT, input=input, capture_output=True, text=True, timeout=300
        )

    def shell(self, code):
        done = self.run("shell", "--verbosity=0", "--command", code)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    @property
    def is_on_postgresql(self):
        mark = Home(self.home).mark()
        return bool(self.environment["DATABASE_URL"]) and not (mark and mark.kind == "demo")

    def sql(self, statement, *parameters):
        if self.is_on_postgresql:
            return self.database.sql(statement, *parameters)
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
