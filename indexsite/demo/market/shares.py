"""Share prices as traded, with the corporate actions that move them."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from calculations.arrays import Floats, day_at
from calculations.market.events import Event, ex_price
from indexsite.demo.market.chance import YEAR, fading_sum, stream
from indexsite.demo.market.companies import Company, companies
from indexsite.demo.market.economy import REGIONS, SECTORS, Economy

# The yearly growth of a typical share's log value, with dividends. A portfolio earns more, by diversification.
TREND = 0.055
_RARE_EVENTS = ("special_dividend", "special_dividend", "stock_dividend", "rights_issue", "buyback")
_RARE_EVENTS_A_MONTH = 0.002


class Shares:
    """`growth` and `yields` have a column per seat. Closes are there on holidays too, and NaN while unlisted."""

    def __init__(self, economy: Economy) -> None:
        self.timeline = economy.timeline
        self.companies = companies(self.timeline)
        seats = [company for company in self.companies if not company.first_row]
        risk, own_risk, generosity = stream("styles").uniform(size=(3, len(seats)))
        # Hardly drawn back, or any index of the largest companies would lag the market for ever.
        own = economy.moves("shares", 0.1 + 0.06 * risk + 0.06 * own_risk, half_life_years=60)
        self.growth = (
            TREND * self.timeline.years[:, None]
            + (0.75 + 0.5 * risk) * economy.regions[:, [REGIONS.index(seat.country.region) for seat in seats]]
            + economy.sectors[:, [SECTORS.index(seat.sector) for seat in seats]]
            + own
        )
        # Dividends follow prices with a delay, so a share that has fallen yields more.
        usual_yields = np.where(generosity < 0.12, 0, 0.008 + 0.03 * generosity - 0.006 * risk)
        self.yields = usual_yields * np.exp(-fading_sum(np.diff(own, axis=0, prepend=0), YEAR))
        self.events: list[Event] = []
        self.closes: dict[str, Floats] = {}
        self._monthly_rows = cache(self.timeline.monthly_rows)
        for company in reversed(self.companies):  # a line that is handed out is priced before its parent
            self.closes[company.instrument] = self._trade(company)
        self.events += [self._exit(company) for company in self.companies if company.exit]

    def _trade(self, company: Company) -> Floats:
        chance, listed = stream(company.instrument), slice(company.first_row, company.end_row)
        growth = self.growth[:, company.seat] - self.growth[company.first_row, company.seat]
        if company.exit == "insolvency":
            growth -= 1.5 * np.clip(1 - (company.end_row - np.arange(len(growth))) / (YEAR / 2), 0, 1)
        values = company.country.usual_price * chance.uniform(0.5, 1.8) * np.exp(growth)
        factors, scale = np.ones(len(values)), 1.0
        for row, kind, other in sorted(self._occasions(company, chance), key=lambda occasion: occasion[0]):
            price = float(values[row - 1]) * scale
            if event := self._event(company, row, kind, price, other):
                self.events.append(event)
                factors[row] = ex_price(event, price, event.amount or 0.0) / price
                scale *= float(factors[row])
        closes = np.full(len(values), np.nan)
        closes[listed] = np.round(values * factors.cumprod(), 0 if company.country.currency == "JPY" else 2)[listed]
        return closes

    def _occasions(self, company: Company, chance: np.random.RandomState) -> Iterator[tuple[int, str, Company | None]]:
        """A company has its events on its own day of the month, so no two of them fall together."""
        rows, phase = self._monthly_rows(chance.randint(6, 17)), chance.randint(12)
        for month, (row, luck) in enumerate(zip(rows, chance.uniform(size=len(rows)).tolist(), strict=True)):
            if not company.first_row < row < company.end_row:
                continue
            if (month - phase) % company.country.dividend_months == 0:
                yield row, "dividend", None
            elif (month - phase) % 12 == 1:
                yield row, "split", None
            elif luck < _RARE_EVENTS_A_MONTH:
                yield row, _RARE_EVENTS[int(luck / _RARE_EVENTS_A_MONTH * len(_RARE_EVENTS))], None
        yield from ((line.first_row, kind, line) for kind, line in company.offspring)

    def _event(self, company: Company, row: int, kind: str, price: float, other: Company | None) -> Event | None:
        amount = ratio = None
        if other:
            amount = float(self.closes[other.instrument][row])
            ratio = float(f"{0.12 * price / amount:.2g}")
        elif kind == "dividend":
            amount = round(price * float(self.yields[row, company.seat]) * company.country.dividend_months / 12, 3)
        elif kind == "split":
            dearness = price / company.country.usual_price
            ratio = 3.0 if dearness > 4 else 2.0 if dearness > 3 else 0.2 if dearness < 0.2 else None
        else:
            part, ratio = {
                "special_dividend": (0.04, None),
                "stock_dividend": (None, 0.05),
                "rights_issue": (0.75, 0.2),
                "buyback": (1.15, 0.1),
            }[kind]
            amount = part and round(part * price, 2)
        if not (amount or ratio):
            return None
        day = day_at(self.timeline.days, row)
        return Event(day, company.instrument, kind, amount, "", ratio, other.instrument if other else "")

    def _exit(self, company: Company) -> Event:
        event = Event(day_at(self.timeline.days, company.end_row), company.instrument, company.exit)
        price = float(self.closes[company.instrument][company.end_row - 1])
        if company.acquirer:
            ratio = price / float(self.closes[company.acquirer.instrument][company.end_row - 1])
            return event._replace(ratio=round(ratio, 4), other=company.acquirer.instrument)
        return event._replace(amount=round(0.9 * price, 2)) if company.exit == "nationalisation" else event
