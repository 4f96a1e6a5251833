"""What all instruments share: equity factors and their volatility, interest rates and exchange rates."""

from datetime import date

import numpy as np

from calculations.arrays import Floats, as_days
from calculations.market.dataset import fx_series
from indexsite.demo.market.chance import FIRST_DAY, YEAR, Timeline, fading_sum, shocks, wander

REGIONS = ("America", "Europe", "Asia")
SECTORS = ("Consumer", "Energy", "Finance", "Health", "Industry", "Materials", "Technology", "Utilities")
LIBOR_ENDS, SOFR_STARTS = date(2023, 6, 30), date(2018, 1, 2)
# These days have no USDCAD forward, which disrupts an index that hedges with it.
DAYS_WITHOUT_FORWARD = (date(2011, 8, 9), date(2014, 10, 15), date(2014, 10, 16))

# A pair's long-run level, its yearly volatility and its quoted decimals.
_PAIRS = {"EURUSD": (1.18, 0.08, 5), "EURGBP": (0.82, 0.06, 5), "EURJPY": (135.0, 0.09, 3), "USDCAD": (1.25, 0.07, 5)}
# Policy rates in percent at the start of some years. After the last one they go round a cycle.
_TURNING_YEARS = (2004, 2006, 2008, 2009, 2012, 2016, 2019, 2020, 2021, 2022, 2023, 2024, 2026)
_POLICY = {
    "USD": (1.0, 4.5, 4.5, 0.25, 0.25, 0.25, 2.25, 1.5, 0.25, 0.25, 4.25, 5.25, 3.5),
    "EUR": (2.0, 2.25, 4.0, 2.0, 0.75, -0.25, -0.5, -0.5, -0.5, -0.5, 2.0, 3.75, 2.0),
    "CAD": (2.5, 3.5, 4.25, 1.0, 1.0, 0.5, 1.75, 1.75, 0.25, 0.25, 4.25, 5.0, 2.5),
}


class Economy:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        rows = len(timeline.days)
        world = shocks("world", rows)
        # Volatility comes in long regimes, and flares up for some weeks after a fall.
        fright = fading_sum(-0.05 * np.vstack([[0], world[:-1]]), 25)
        self.turbulence = np.clip(np.exp(0.3 * wander("regime", rows, 1, 120) + fright - 0.1), 0.5, 3.0)
        regional = 0.115 * world + 0.085 * shocks("regions", rows, len(REGIONS))
        self.regions = self._walk(regional, half_life_years=3)
        self.sectors = self.moves("sectors", np.full(len(SECTORS), 0.07), half_life_years=20)
        self._policy = {currency: self._policy_rate(currency) for currency in _POLICY}
        self.spots = {
            pair: np.round(level * np.exp(self.moves(pair, np.array([volatility]), 1.5)[:, 0]), decimals)
            for pair, (level, volatility, decimals) in _PAIRS.items()
        }

    def moves(self, purpose: str, volatilities: Floats, half_life_years: float = 5) -> Floats:
        """Independent paths of log prices without a trend, a column for each yearly volatility."""
        draws = shocks(purpose, len(self.timeline.days), len(volatilities))
        return self._walk(draws * volatilities / np.sqrt(self.turbulence), half_life_years)

    def _walk(self, yearly_moves: Floats, half_life_years: float) -> Floats:
        return fading_sum(yearly_moves * self.turbulence / np.sqrt(YEAR), half_life_years * YEAR)

    def _policy_rate(self, currency: str) -> Floats:
        years = FIRST_DAY.year + (FIRST_DAY.month - 1) / 12 + self.timeline.years
        cycle = 1.25 * np.sin(np.maximum(years - _TURNING_YEARS[-1], 0) * 2 * np.pi / 9)
        in_quarter_points: Floats = np.round((np.interp(years, _TURNING_YEARS, _POLICY[currency]) - cycle) * 4) / 4
        return in_quarter_points

    def fx(self) -> dict[str, Floats]:
        fixings = dict(self.spots)
        for pair in ("EURUSD", "USDCAD"):
            base, quoted = (1 + self._policy[currency] / 1200 for currency in (pair[:3], pair[3:]))
            fixings[fx_series(pair, "1M")] = np.round(self.spots[pair] * quoted / base, 6)
        fixings[fx_series("USDCAD", "1M")][np.isin(self.timeline.days, as_days(*DAYS_WITHOUT_FORWARD))] = np.nan
        return fixings

    def rates(self) -> dict[str, Floats]:
        days = self.timeline.days
        libor, sofr, euribor = wander("money markets", len(days), 3, 30).T
        rates = {
            "USDLIBOR3M": np.where(days <= np.datetime64(LIBOR_ENDS), self._policy["USD"] + 0.2 + 0.04 * libor, np.nan),
            "SOFR": np.where(days >= np.datetime64(SOFR_STARTS), self._policy["USD"] - 0.06 + 0.02 * sofr, np.nan),
            "EURIBOR3M": self._policy["EUR"] + 0.1 + 0.03 * euribor,
        }
        return {name: np.round(values, 3) for name, values in rates.items()}
