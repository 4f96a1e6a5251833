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


def lines_on(index: Index, day: date) -> list[Line]:
    """The largest first."""
    if (held := composition_on(index, day)) is None:
        return []
    known = instruments_of(index, held.instruments)
    numbers = zip(held.weights.tolist(), held.shares.tolist(), held.prices.tolist(), held.fx.tolist(), strict=True)
    lines = []
    for code, (weight, shares, price, fx) in zip(held.instruments, numbers, strict=True):
        about = known[code]
        lines.append(Line(code, about.name, about.currency, about.country, weight, shares, price, fx, held.divisor))
    return sorted(lines, key=lambda line: (-round(line.weight, 12), line.code))


def instruments_of(index: Index, codes: Iterable[str]) -> dict[str, Instrument]:
    """One of our own indices gets its particulars too, and an id that nobody has described gets empty ones."""
    codes = list(codes)
    known = Instrument.objects.in_bulk(codes)
    known |= {o.code: Instrument(name=o.name, isin=o.isin, currency=o.currency) for o in index.built_on.all()}
    unknown = Instrument()
    return {code: known.get(code, unknown) for code in codes}


def names_of(instruments: Iterable[str]) -> dict[str, str]:
    return {code: instrument.name for code, instrument in Instrument.objects.in_bulk(list(instruments)).items()}
