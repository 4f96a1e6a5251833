"""Clocks, and the rows of the table."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
# A child's peak memory starts from its parent's, so a parent that holds nothing starts it.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status != 0)
"""


class Figure(NamedTuple):
    work: str
    measured: str
    target: str = ""
    holds: bool | None = None

    def __str__(self):
        verdict = {True: "met", False: "**missed**", None: ""}[self.holds]
        return f"| {self.work} | {self.measured} | {self.target} | {verdict} |"


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def note(text):
    print(text, file=sys.stderr, flush=True)


def best_time(work, repeats):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def output_of(*command, environment=os.environ):
    with TemporaryFile("w+") as errors:
        done = subprocess.run(
            list(map(str, command)), cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        )
        errors.seek(0)
        assert done.returncode == 0, errors.read()
    return done.stdout


def best_process(*command, repeats):
    """From the start of a process to its end, and its peak resident memory."""
    lines = (output_of(sys.executable, "-c", _LAUNCHER, *command).splitlines()[-1] for _ in range(repeats))
    return min(Usage(*map(float, line.split())) for line in lines)
