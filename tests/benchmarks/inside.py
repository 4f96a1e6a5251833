"""The steps that need the site's own Django. Each runs in a process of its own, and prints its result as JSON."""

import json
import sys
import time
from datetime import datetime

from django.conf import settings

from indexsite.home import Home, Mark
from indexsite.startup import migrate, start_django
from tests.benchmarks import world


def seed(count, years):
    from tests.benchmarks import seeding

    migrate()
    return seeding.seed(int(count), int(years))


def serve(*_):
    """From just after the closing time."""
    from governance.audit import clock
    from indexsite.supervisor import listen, supervise_site

    clock.move_to(datetime.fromisoformat(f"{world.EVENING}T22:01Z"))
    with listen(0) as listener:
        supervise_site(listener)


def queries(*paths):
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    counts = []
    for path in paths:
        with CaptureQueriesContext(connection) as captured:
            assert Client(SERVER_NAME="127.0.0.1").get(path).status_code == 200
        counts.append(len(captured))
    return counts


def ticks():
    """The seconds of the slowest of three ticks on the next morning, each after new quotes for everything."""
    from governance.audit import clock
    from governance.catalogue.models import Index
    from governance.intraday import actions, api, preparing, valuing
    from governance.intraday.models import IndicativeLevel
    from governance.marketdata.store import current_dataset

    clock.move_to(datetime.fromisoformat(f"{world.EVENING + 1}T10:00Z"))
    preparing.prepare_days()
    dataset, check, seconds = current_dataset(), api.QuoteSerializer().run_validation, []
    for minute in (1, 2, 3):
        clock.move_to(datetime.fromisoformat(f"{world.EVENING + 1}T11:0{minute}Z"))
        quotes = [
            check({key: name, "value": close * (1 + minute / 1000), "at": clock.now().isoformat()})
            for key, panel in (("instrument", dataset.prices), ("pair", dataset.fx))
            for name, close in zip(panel.names, panel.values[-1].tolist(), strict=True)
        ]
        actions.take_quotes(None, quotes)
        began = time.perf_counter()
        valuing.tick()
        seconds.append(time.perf_counter() - began)
        assert IndicativeLevel.objects.count() == minute * Index.objects.count()
    return max(seconds)


def _free_the_clock():
    settings.CLOCK_FILE = settings.HOME / "clock"


if __name__ == "__mp_main__":  # in each of the site's processes
    _free_the_clock()
if __name__ == "__main__":
    home = Home.locate()
    home.set_up(Mark("site"))
    start_django(home)
    _free_the_clock()
    step = {step.__name__: step for step in (seed, serve, queries, ticks)}[sys.argv[1]]
    print(json.dumps(step(*sys.argv[2:])))
