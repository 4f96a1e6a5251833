"""Which companies are listed when. A newcomer takes each leaver's seat, so the universe keeps its size."""

from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

from indexsite.demo.market.chance import Timeline, stream
from indexsite.demo.market.economy import SECTORS


class Country(NamedTuple):
    code: str
    region: str
    exchange: str
    currency: str
    seats: int
    usual_price: float
    dividend_months: int  # from one dividend to the next
    withholding_pct: float


# Few Americans and Europeans, since an optimiser's time grows steeply with their number.
COUNTRIES = {
    country.code: country
    for country in (
        Country("US", "America", "XNYS", "USD", 104, 50, 3, 30),
        Country("CA", "America", "XTSE", "CAD", 22, 40, 3, 25),
        Country("DE", "Europe", "XETR", "EUR", 26, 45, 12, 26.375),
        Country("GB", "Europe", "XLON", "GBX", 28, 700, 6, 0),
        Country("NL", "Europe", "XAMS", "EUR", 20, 35, 12, 15),
        Country("JP", "Asia", "XTKS", "JPY", 106, 2500, 6, 15.315),
    )
}
UNIVERSE_SIZE = sum(country.seats for country in COUNTRIES.values())
# Shares that a built-in definition names. They are outside the universe, and never exit.
_NAMED = {
    "US": ("ISRG.OQ", "GRMN.OQ", "AMZN.OQ", "PYPL.OQ", "MSFT.OQ"),
    "CA": ("SHOP.TO",),
    "DE": ("SAPG.DE",),
    "NL": ("PHG.AS",),
    "JP": ("7309.T", "7974.T"),
}
_EXITS = ("merger", "delisting", "merger", "insolvency", "merger", "nationalisation", "merger")
_ARRIVALS = ("", "spin_off", "", "other_stock_dividend", "")
_MONTHS_BETWEEN_EXITS = 7
# After the days on which companies have their other events, and before the month's review.
_EXIT_DAY_OF_MONTH = 22


@dataclass(eq=False)
class Company:
    """One listed line, which trades from `first_row` up to `end_row` of the timeline."""

    instrument: str
    name: str
    country: Country
    seat: int
    first_row: int
    end_row: int
    exit: str = ""
    acquirer: "Company | None" = None
    # The type of event by which it hands out each new line.
    offspring: list[tuple[str, "Company"]] = field(default_factory=list)

    @property
    def sector(self) -> str:
        return SECTORS[self.seat % len(SECTORS)]


def companies(timeline: Timeline) -> list[Company]:
    """Every company that is ever listed. The first ones are in the order of their seats."""
    everyone: list[Company] = []

    def found(country: Country, seat: int, row: int) -> Company:
        number = sum(company.country is country and company.seat < UNIVERSE_SIZE for company in everyone) + 1
        name = f"Simulated {SECTORS[seat % len(SECTORS)]} {country.code} {number}"
        everyone.append(Company(f"SIM-{country.code}-{number:03}", name, country, seat, row, len(timeline.days)))
        return everyone[-1]

    seated = [found(country, len(everyone), 0) for country in COUNTRIES.values() for _ in range(country.seats)]
    for code, instruments in _NAMED.items():
        for instrument in instruments:
            name = f"Simulated stand-in for {instrument}"
            everyone.append(Company(instrument, name, COUNTRIES[code], len(everyone), 0, len(timeline.days)))

    chance = stream("exits")
    rows = timeline.monthly_rows(_EXIT_DAY_OF_MONTH)[_MONTHS_BETWEEN_EXITS::_MONTHS_BETWEEN_EXITS]
    for row, exit_type, arrival in zip(rows, cycle(_EXITS), cycle(_ARRIVALS)):
        leaver = seated[chance.randint(UNIVERSE_SIZE)]
        peers = [company for company in seated if company.country is leaver.country and company is not leaver]
        acquirer, parent = (peers[place] for place in chance.choice(len(peers), 2, replace=False))
        leaver.end_row, leaver.exit = row, exit_type
        leaver.acquirer = acquirer if exit_type == "merger" else None
        seated[leaver.seat] = found(leaver.country, leaver.seat, row)
        if arrival:
            parent.offspring.append((arrival, seated[leaver.seat]))
    return everyone
