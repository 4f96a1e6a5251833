import numpy as np
import pytest

from calculations.rounding import published_level, round_quotes
from tests.support.markets import basket, index, market, run


@pytest.mark.parametrize(
    ("unrounded", "decimals", "published"),
    [
        (1.005, 2, "1.01"),  # held as 1.00499999999999989…
        (250.625, 2, "250.63"),  # an exact tie, which half-even would round down
        (99.99499999999999, 2, "100.00"),
        (99.9949999999, 2, "99.99"),
        (2500, 3, "2500.000"),
        (12.5, 0, "13"),
        (1e21, 10, "1000000000000000000000.0000000000"),
    ],
)
def test_a_level_is_published_half_up_in_decimal(unrounded, decimals, published):
    assert f"{published_level(unrounded, decimals):f}" == published


def test_every_decimal_tie_of_a_quote_goes_up():
    millionths = np.random.default_rng(1).integers(0, 10**10, 2000)
    ties = np.array([float(f"{count // 10**6}.{count % 10**6:06}5") for count in millionths.tolist()])
    assert round_quotes(ties, 6).tolist() == ((millionths + 1) / 1e6).tolist()


def test_levels_chain_unrounded():
    rules = index(basket("A", rebalance={"review": {"day": "every"}}))
    calculation = run(rules, market({"A": [100, 100.004, 100.008, 100.375]}))
    assert [str(level.published) for level in calculation.levels()] == ["100.00", "100.00", "100.01", "100.38"]
