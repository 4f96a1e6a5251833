"""A day's composition, line by line."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from governance.catalogue.models import Index
from governance.marketdata.models import Instrument
from governance.publication.holdings import composition_on


class Line(NamedTuple):
    code: str
    name: str
    currency: str
    country: str
    weight: float
    shares: float
    price: float
    fx: float
    divisor: float


def lines_on(index: Index, day: date, *, before_rebalance: bool = False) -> list[Line]:
    """The largest first."""
    if (held := composition_on(index, day, before_rebalance=before_rebalance)) is None:
        return []
    known = Instrument.objects.in_bulk(held.instruments)
    known |= {other.code: Instrument(name=other.name, currency=other.currency) for other in index.built_on.all()}
    numbers = zip(held.weights.tolist(), held.shares.tolist(), held.prices.tolist(), held.fx.tolist(), strict=True)
    lines = []
    for code, (weight, shares, price, fx) in zip(held.instruments, numbers, strict=True):
        about = known.get(code) or Instrument()
        lines.append(Line(code, about.name, about.currency, about.country, weight, shares, price, fx, held.divisor))
    return sorted(lines, key=lambda line: (-round(line.weight, 12), line.code))


def names_of(instruments: Iterable[str]) -> dict[str, str]:
    return {code: instrument.name for code, instrument in Instrument.objects.in_bulk(list(instruments)).items()}
