import json
from datetime import date

import pytest

from calculations.arrays import as_days
from calculations.market.exchanges import Exchanges
from calculations.problems import Stop

# Thanksgiving, the early close after it, a Saturday, and a day of mourning.
DAYS = as_days(date(2024, 11, 28), date(2024, 11, 29), date(2024, 11, 30), date(2025, 1, 9))


def test_an_early_close_counts_as_open():
    assert Exchanges().are_open("XNYS", DAYS).tolist() == [False, True, False, False]


def test_recorded_days_win_over_the_library():
    first = Exchanges()
    first.are_open("XNYS", DAYS)
    record = json.loads(json.dumps(first.record()))
    assert list(record["XNYS"]) == ["2024", "2025"]
    record["XNYS"]["2025"] = "ff" * 46
    assert Exchanges(record).are_open("XNYS", DAYS).tolist() == [False, True, False, True]


def test_a_year_that_the_library_does_not_know_is_not_guessed():
    with pytest.raises(Stop, match="holidays of XSHG in 2150 are not known"):
        Exchanges().are_open("XSHG", as_days(date(2150, 3, 2)))
