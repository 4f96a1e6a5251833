import math
from datetime import date

import numpy as np
import pytest

from calculations.arrays import as_days
from calculations.performance import by_period, by_year, performance

DAYS = as_days(date(2020, 1, 1), date(2020, 12, 31), date(2022, 12, 30), date(2024, 1, 1))
LEVELS = np.array([100, 200, 150, 1600.0])


def test_return_risk_and_drawdown():
    whole = performance(DAYS, LEVELS)  # 1,461 days, so exactly four years, in which it grows 16-fold
    assert (whole.total_return, whole.yearly_return, whole.max_drawdown) == pytest.approx((15, 1, -0.25))
    # Three log returns with a mean of ln(16)/3 = 0.92420: 0.69315, −0.28768 and 2.36712.
    assert whole.volatility == pytest.approx(math.sqrt((0.23105**2 + 1.21188**2 + 1.44292**2) / 2 * 3 / 4), rel=1e-4)


def test_less_than_a_year_is_not_annualised():
    assert performance(as_days(date(2024, 1, 1), date(2024, 7, 1)), np.array([100, 110.0])).yearly_return is None


def test_a_period_starts_at_the_last_close_before_it_and_none_reaches_past_the_start():
    periods = by_period(DAYS, LEVELS)
    assert (periods["1 year"].since, periods["3 years"].total_return) == (date(2022, 12, 30), 7)
    assert "5 years" not in periods
    assert {year: row.total_return for year, row in by_year(DAYS, LEVELS).items()} == pytest.approx(
        {2020: 1, 2022: -0.25, 2024: 1600 / 150 - 1}
    )
