"""PAIR and DOUBLE of `tests.support.indices`, with levels every 15 seconds from 14:00 to 21:00 UTC."""

from datetime import datetime

import pytest

from governance.intraday.actions import SentQuote, take_quotes
from tests.support import indices

RULE = '    intraday: {opens: "14:00", closes: "21:00"}\n    base:'
PAIR, DOUBLE = (definition.replace("    base:", RULE) for definition in (indices.PAIR, indices.DOUBLE))


@pytest.fixture
def launch(cast, tick, move_clock):
    """Publishes the first week, which ends with AAA at 53, BBB at 26 and PAIR at 105."""

    def publish(*definitions, access="public", **files):
        move_clock(indices.SATURDAY_NOON)
        indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK, **files)
        for definition in definitions or [PAIR]:
            indices.add_family(definition, access)
        tick(indices.SATURDAY_NOON)

    return publish


@pytest.fixture
def quote(cast, move_clock, tick):
    """`quote("2024-01-16T15:00Z", AAA=54)` sends those prices at that time, and lets the scheduler run."""

    def send(moment, **prices):
        move_clock(moment)
        at = datetime.fromisoformat(moment)
        assert take_quotes(cast.staff, [SentQuote("prices", *price, at) for price in prices.items()]).refused == {}
        tick(moment)

    return send
