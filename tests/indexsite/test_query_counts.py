"""The work of a page must not grow with the number of indices. Times are left to the benchmarks."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from governance.publication.models import Standing
from tests.support.indices import PAIR, SATURDAY_NOON, add_family


def queries_of(work):
    with CaptureQueriesContext(connection) as captured:
        work()
    return len(captured)


def add_indices(tick):
    for number in range(6):
        add_family(PAIR.replace("PAIR", f"MORE-{number}"), access=("public", "restricted", "private")[number % 3])
    tick(SATURDAY_NOON)
    assert Standing.objects.filter(state=Standing.State.PUBLISHED).count() == 8


@pytest.mark.parametrize("visitor", [None, "staff"])
def test_pages_need_no_more_queries_with_more_indices(pair, cast, client, tick, visitor):
    def counts():
        def show(path):
            assert "105.00" in client.get(path).text

        paths = "/", "/indices/PAIR/", "/api/v1/indices/PAIR/levels/?format=csv"
        return {path: queries_of(lambda path=path: show(path)) for path in paths}

    if visitor:
        client.force_login(getattr(cast, visitor))
    counts()  # a session's first request has work of its own
    before = counts()
    add_indices(tick)
    assert counts() == before
