import os
import sys
import threading
import time

import psutil
import pytest

from calculations.forking import begun_ahead


@pytest.fixture
def alone(monkeypatch):
    """Other tests leave threads behind, which hold no lock that these need."""
    monkeypatch.setattr(threading, "active_count", lambda: 1)


def test_the_work_is_done_by_another_process_where_that_is_safe(alone):
    with begun_ahead(os.getpid) as result:
        assert (result() != os.getpid()) == (sys.platform == "linux")


def test_a_process_with_threads_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 2)
    with begun_ahead(os.getpid) as result:
        assert result() == os.getpid()


def test_a_fault_is_raised_when_the_result_is_asked_for(alone):
    with begun_ahead(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_work_that_nobody_asks_for_is_ended(alone):
    before = set(psutil.Process().children())
    with begun_ahead(lambda: time.sleep(600)):
        pass
    assert set(psutil.Process().children()) <= before
