"""What index providers choose from: snapshots of the universe, and a component list."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from calculations.arrays import Floats, day_at, row_from
from indexsite.demo.market.chance import stream, wander
from indexsite.demo.market.companies import UNIVERSE_SIZE, Company
from indexsite.demo.market.economy import Economy
from indexsite.demo.market.shares import Shares

ATTRIBUTES = (
    "company",
    "listing_country",
    "sector",
    "security_type",
    "limited_partnership",
    "free_float_cap_eur",
    "adv_6m_eur",
    "dividend_yield_pct",
    "revenue_outside_pct",
    "esg_pass",
    "cluster_munitions",
    "ungc_score",
)
LIST_NAME, LIST_STARTS, _LIST_LENGTH = "EQUAL", date(2012, 1, 2), 20
# Every quarter's end has a snapshot. From this year on, so has the month's end before it.
_MID_QUARTER_FROM = 2013
# By seat: the oddities that screens are there to catch.
_SECURITY_TYPES = {17: "unit", 58: "preferred", 140: "depositary_receipt", 200: "unit", 260: "preferred"}
_PARTNERSHIPS, _MUNITIONS = {33, 81}, {44, 276}
# Second lines of a company, each with the seat of its first, which is in the same country and sector.
_SECOND_LINES = {58: 50, 140: 132, 260: 252}


class Universe:
    def __init__(self, economy: Economy, shares: Shares) -> None:
        self.timeline, self._shares = economy.timeline, shares
        self._companies = [company for company in shares.companies if company.seat < UNIVERSE_SIZE]
        ends, months = self.timeline.month_ends, len(self.timeline.months)
        sizes, turnovers = stream("sizes").standard_normal((2, UNIVERSE_SIZE))
        seats = self._companies[:UNIVERSE_SIZE]
        in_euros = _currency_growth(economy)
        currencies = np.column_stack([in_euros[seat.country.currency][ends] for seat in seats])
        paid_out = 0.02 * self.timeline.years[ends, None]
        self._caps = 16e9 * np.exp(0.6 * sizes + shares.growth[ends, :UNIVERSE_SIZE] - paid_out) * currencies
        self._traded = self._caps * 0.006 * np.exp(0.3 * turnovers + 0.2 * wander("trading", months, len(seats), 6))
        self._conduct = wander("conduct", months, len(seats), 60)
        self._scores = np.clip(60 + 10 * wander("scores", months, len(seats), 48), 0, 100)

    def listed(self, row: int) -> list[Company]:
        """The companies of that day, by seat."""
        trading = (company for company in self._companies if company.first_row <= row < company.end_row)
        return sorted(trading, key=lambda company: company.seat)

    def snapshots(self, after: date, until: date) -> Iterator[tuple[object, ...]]:
        for month, row in enumerate(self.timeline.month_ends):
            day = day_at(self.timeline.days, row)
            is_due = day.month % 3 == 0 or (day.month % 3 == 2 and day.year >= _MID_QUARTER_FROM)
            if is_due and after < day <= until:
                yield from ((day, *line) for line in sorted(self._snapshot(month, row)))

    def _snapshot(self, month: int, row: int) -> Iterator[tuple[str, ...]]:
        listed = self.listed(row)
        caps, traded, yields, conduct, scores = (
            values.tolist()
            for values in (
                self._caps[month],
                self._traded[month],
                self._shares.yields[row],
                self._conduct[month],
                self._scores[month],
            )
        )
        for seat, company in enumerate(listed):
            yield (
                company.instrument,
                listed[_SECOND_LINES.get(seat, seat)].instrument,
                company.country.code,
                company.sector,
                _SECURITY_TYPES.get(seat, "ordinary"),
                "yes" if seat in _PARTNERSHIPS else "no",
                f"{round(caps[seat] / 1e6)}000000",
                f"{round(traded[seat] / 1e3)}000",
                f"{100 * yields[seat]:.2f}",
                str(seat * 7 % 60),
                "yes" if conduct[seat] > -1.6 else "no",
                "yes" if seat in _MUNITIONS else "no",
                f"{scores[seat]:.1f}",
            )

    def component_lists(self, after: date, until: date) -> Iterator[tuple[str, date, str]]:
        """The largest American companies, as chosen at the start and at the end of each June."""
        first, timeline = row_from(self.timeline.days, LIST_STARTS), self.timeline
        junes = [row for row, month in zip(timeline.month_ends, timeline.month_numbers, strict=True) if month == 6]
        for row in (row for row in (first, *junes) if first <= row < len(timeline.days)):
            if after < (day := day_at(timeline.days, row)) <= until:
                caps = self._caps[np.searchsorted(timeline.month_ends, row, side="right") - 1]
                sizes = {line.instrument: caps[line.seat] for line in self.listed(row) if line.country.code == "US"}
                largest = sorted(sizes, key=sizes.__getitem__)[-_LIST_LENGTH:]
                yield from ((LIST_NAME, day, instrument) for instrument in sorted(largest))


def _currency_growth(economy: Economy) -> dict[str, Floats]:
    """Each currency's worth in euros, over that of the first day."""
    spots = economy.spots
    per_euro = {
        "EUR": np.ones(len(economy.timeline.days)),
        "USD": spots["EURUSD"],
        "CAD": spots["EURUSD"] * spots["USDCAD"],
        "GBX": spots["EURGBP"],
        "JPY": spots["EURJPY"],
    }
    return {currency: rates[0] / rates for currency, rates in per_euro.items()}
