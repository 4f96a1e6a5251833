"""Measure the figures of docs/performance.md, and print them as its table. The status is 1 if a target is missed."""

import argparse
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.benchmarks import engine, evening

BENCHMARKS = {
    "memory": engine.in_memory,
    "process": engine.whole_process,
    "sustainable": engine.sustainable,
    "scaling": engine.scaling,
    "site": evening.site,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--data", type=_path, metavar="DIR", help="Sustainable World's data; default simulated")
    parser.add_argument(
        "--vectorbt",
        type=_path,
        default=Path(sys.prefix, "vectorbt"),
        metavar="DIR",
        help="the virtual environment for vectorbt, which is made if need be; default %(default)s",
    )
    parser.add_argument(
        "--indices", type=int, default=1000, choices=(100, 200, 500, 1000), help="fewer, for a quick look at the site"
    )
    options = parser.parse_args()
    for name in set(options.names) - BENCHMARKS.keys():
        parser.error(f"{name} is none of {', '.join(BENCHMARKS)}")

    print(f"{_machine()}\n\n| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
    missed = False
    with TemporaryDirectory(prefix="indexsite-bench-") as scratch:
        options.scratch = Path(scratch)
        for name in options.names or BENCHMARKS:
            for figure in BENCHMARKS[name](options):
                print(figure, flush=True)
                missed |= figure.holds is False
    return int(missed)


def _path(text):
    return Path(text).resolve()


def _machine():
    processors = Path("/proc/cpuinfo")
    lines = processors.read_text().splitlines() if processors.exists() else []
    model = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine())
    return (
        f"{os.cpu_count()} cores of {model}, {psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, pandas {version('pandas')}, "
        f"vectorbt {engine.VECTORBT}."
    )


if __name__ == "__main__":
    sys.exit(main())
