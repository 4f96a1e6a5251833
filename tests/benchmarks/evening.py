"""A running site with its own web server, workers and scheduler: the close, the pages and the intraday tick."""

import json
import shutil
import sys
import time
import urllib.request
from contextlib import redirect_stdout
from dataclasses import dataclass

import numpy as np
import psutil

from tests.benchmarks import world
from tests.benchmarks.engine import TENFOLD
from tests.benchmarks.measuring import Figure, duration, note, output_of
from tests.support.site import Site

INSIDE = (sys.executable, "-m", "tests.benchmarks.inside")
PAGES = {
    "Front page": "/",
    "Index page": "/indices/{code}/",
    "Full-history CSV": "/api/v1/indices/{code}/levels/?format=csv",
}
REQUESTS = 60
# What is let off as the difference between two runs of the same close.
NOISE = 1.1


@dataclass
class Evening:
    seconds: float
    # Of all the site's processes together.
    processor_seconds: float
    megabytes: float
    queries: list[int]
    page_seconds: list[float] | None
    tick_seconds: float | None

    def __str__(self):
        return f"{duration(self.seconds)} ({duration(self.processor_seconds)} of CPU), in {self.megabytes:,.0f} MB"


def site(options):
    count, tenth = options.indices, options.indices // 10
    few, young = _evening(options.scratch, tenth, years=1), _evening(options.scratch, count, years=1)
    yield Figure(f"Close of {count:,}, 1 year of history", str(young), "under 60 s", young.seconds < 60)
    time, memory = young.seconds / few.seconds, young.megabytes / few.megabytes
    measured = f"{time:.1f}× the time, {memory:.1f}× the memory"
    yield Figure("Ten times the indices", measured, "about 10× at most", max(time, memory) <= TENFOLD)

    old = _evening(options.scratch, count, years=15, in_full=True)
    holds = old.seconds < min(60, NOISE * young.seconds)
    yield Figure(f"Close of {count:,}, 15 years of history", str(old), "under 60 s, and no slower", holds)
    yield Figure(f"Intraday tick of {count:,}", duration(old.tick_seconds), "under 3 s", old.tick_seconds < 3)
    for page, seconds, with_few, queries in zip(PAGES, old.page_seconds, few.queries, old.queries, strict=True):
        measured = f"p95 {duration(seconds)}, {queries} queries ({with_few} with {tenth} indices)"
        yield Figure(page, measured, "under 150 ms, no more queries", seconds < 0.15 and queries <= with_few)


def _evening(scratch, count, years, in_full=False):
    note(f"Seeding {count:,} indices with {years} × 261 days")
    (folder := scratch / "site").mkdir()
    with redirect_stdout(None), Site(folder, command=INSIDE) as site:
        token = _inside(site, "seed", count, years)
        site.start("serve")
        # At the closing time each index looks for its data, and finds that it must wait.
        _wait_for(site, "waiting", count)
        site.wait_for_jobs(300)
        files, processes = world.evening_files(years), [psutil.Process(site.process.pid), *site.children()]
        before = _processor_seconds(processes)
        seconds = _close(site, token, files, count)
        used, memory = _processor_seconds(processes) - before, sum(process.memory_info().rss for process in processes)
        note(f"Closed in {duration(seconds)}, with {duration(used)} of CPU")
        site.wait_for_jobs(300)
        page_seconds = [_p95(site, path, count) for path in PAGES.values()] if in_full else None
        site.stop()
        queries = _inside(site, "queries", *(path.format(code=world.code(count - 1)) for path in PAGES.values()))
        tick_seconds = _inside(site, "ticks") if in_full else None
    shutil.rmtree(folder)
    return Evening(seconds, used, memory / 2**20, queries, page_seconds, tick_seconds)


def _processor_seconds(processes):
    return sum(process.cpu_times().user + process.cpu_times().system for process in processes)


def _inside(site, *arguments):
    return json.loads(output_of(*INSIDE, *arguments, environment=site.environment))


def _close(site, token, files, count):
    """From sending the files to the API until every index shows its new level."""
    part = '--next\r\nContent-Disposition: form-data; name="files"; filename="{}"\r\n\r\n{}\r\n'
    form = "".join(part.format(name, text) for name, text in files.items()) + "--next--\r\n"
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "multipart/form-data; boundary=next"}
    request = urllib.request.Request(f"{site.url}/api/v1/data/", form.encode(), headers)
    began = time.perf_counter()
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
    _wait_for(site, "published", count)
    seconds = time.perf_counter() - began
    assert site.sql("SELECT DISTINCT day FROM publication_standing") == [(str(world.EVENING),)]
    return seconds


def _wait_for(site, state, count):
    deadline = time.monotonic() + 300
    while site.sql(f"SELECT COUNT(*) FROM publication_standing WHERE state = '{state}'") != [(count,)]:
        assert time.monotonic() < deadline, site.sql("SELECT DISTINCT state, obstacles FROM publication_standing")[:3]
        time.sleep(0.2)


def _p95(site, path, count):
    """Each request is for another index."""
    site.get(path.format(code=world.code(0)))
    seconds = []
    for number in np.random.default_rng(0).choice(count, REQUESTS, replace=False):
        began = time.perf_counter()
        site.get(path.format(code=world.code(number)))
        seconds.append(time.perf_counter() - began)
    return float(np.percentile(seconds, 95))
