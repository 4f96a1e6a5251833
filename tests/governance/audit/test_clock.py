from datetime import UTC, datetime, timedelta

import pytest

from governance.audit import clock


def test_a_moved_clock_keeps_running(move_clock):
    moment = datetime(2031, 3, 14, tzinfo=UTC)
    move_clock(moment)
    assert moment < clock.now() < moment + timedelta(seconds=30)


def test_a_real_site_keeps_real_time():
    with pytest.raises(RuntimeError, match="can't be moved"):
        clock.move_to(datetime(2031, 3, 14, tzinfo=UTC))
    assert abs(clock.now() - datetime.now(UTC)) < timedelta(seconds=30)
