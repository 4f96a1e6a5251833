import json
from datetime import date

import pytest

from calculations.arrays import as_days
from calculations.market.exchanges import Exchanges
from calculations.market.holidays import Rules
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


def test_a_substitute_holiday_does_not_depend_on_the_years_that_were_asked_for_before():
    # Children's Day 2025 fell on Buddha's Birthday, so Seoul was also shut on the day after.
    for year in (2022, 2023, 2024):
        Rules("XKRX").are_open(as_days(date(year, 3, 4)))
    assert Rules("XKRX").are_open(as_days(date(2025, 5, 6), date(2025, 5, 7))).tolist() == [False, True]


def test_an_unknown_exchange_stops_the_index():
    with pytest.raises(Stop, match="no calendar for the exchange XNYZ"):
        Exchanges().are_open("XNYZ", DAYS)
