from queue import Empty

import pytest
from kombu import Connection

from tests.support.database import at_once


@pytest.fixture
def channel(tmp_path):
    return lambda: Connection(transport="indexsite.broker:Transport", transport_options={"folder": tmp_path}).channel()


def test_racing_readers_get_every_message_exactly_once(channel):
    writing = [True]

    def write():
        out = channel()
        for number in range(500):
            out._put("jobs", {"number": number})
        writing.clear()
        return []

    def read():
        source, received = channel(), []
        while writing or source._size("jobs"):
            try:
                received.append(source._get("jobs")["number"])
            except Empty:
                continue
        return received

    assert sorted(number for numbers in at_once(write, read, read) for number in numbers) == list(range(500))


def test_a_damaged_message_does_not_block_the_queue(channel, tmp_path):
    channel()._put("jobs", {"number": 1})
    (tmp_path / "jobs" / "0.message").write_text('{"num')
    assert channel()._get("jobs") == {"number": 1}
    assert channel()._size("jobs") == 0
