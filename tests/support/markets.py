"""Small markets and definitions for the engine's tests. Unless a test says otherwise, day 0 is Monday 2024-03-04."""

import json
from datetime import date

import numpy as np
import pytest

from calculations.definitions.dependencies import by_code
from calculations.definitions.files import parse_definition
from calculations.engine import calculate_all
from calculations.market.exchanges import Exchanges
from calculations.market.market import Market
from calculations.market.reading import read_files

START = "2024-03-04"
HEADERS = {
    "events": "ex_date,instrument,type,amount,currency,ratio,other",
    "withholding": "country,rate,from",
    "components": "list,date,instrument,weight",
    "closures": "exchange,date",
    "adjustments": "index,date,instrument,action,price,other,treatment",
}
_WEEKDAYS = {
    str(year): np.packbits(np.is_busday(np.arange(f"{year}", f"{year + 1}", dtype="datetime64[D]"))).tobytes().hex()
    for year in range(2000, 2030)
}
# These trade on every weekday that a test doesn't close them on, which spares it the calendar library.
_SESSIONS = dict.fromkeys(["XNYS", "XTKS", "XAMS", "XETR", "XLON"], _WEEKDAYS)


def day(number, start=START):
    """That many weekdays on."""
    return np.busday_offset(start, number).item()


def files(prices, *, start=START, fx=None, rates=None, listed=None, universe=None, **records):
    """A data folder's files.

    A series is a list with a value for each weekday from `start` (None is a gap), a mapping by date, or a constant.
    `listed` gives "currency,exchange,country" where that is not "USD,XNYS,US". Other records are lists of CSV rows.
    """
    length = max((len(values) for values in prices.values() if isinstance(values, list)), default=2)

    def observations(series):
        for name, values in series.items():
            if not isinstance(values, dict):
                values = values if isinstance(values, list) else [values] * length
                values = dict(zip(np.busday_offset(start, range(len(values))).tolist(), values, strict=True))
            yield from ((when, name, value) for when, value in values.items() if value is not None)

    listings = dict.fromkeys(prices, "USD,XNYS,US") | (listed or {})
    tables = {
        "prices": ["date,instrument,close", *(f"{when},{name},{close}" for when, name, close in observations(prices))],
        "instruments": [
            "instrument,name,currency,exchange,country,from",
            *(
                f"{name},{name},{row}{',' * (3 - row.count(','))}"
                for name, rows in listings.items()
                for row in rows.split()
            ),
        ],
    }
    if fx:
        quotes = ((when, name[:6], name[7:] or "spot", rate) for when, name, rate in observations(fx))
        tables["fx"] = ["date,pair,tenor,rate", *(",".join(map(str, quote)) for quote in quotes)]
    if rates:
        tables["rates"] = ["date,series,rate", *(",".join(map(str, fixing)) for fixing in observations(rates))]
    if universe:
        tables["universe"] = universe
    tables |= {kind: [HEADERS[kind], *rows] for kind, rows in records.items() if rows}
    return {f"{kind}.csv": "\n".join(rows) + "\n" for kind, rows in tables.items()}


def market_of(contents):
    dataset = read_files((name, text.encode()) for name, text in contents.items()).dataset
    return Market(dataset, Exchanges(_SESSIONS))


def market(prices, **data):
    return market_of(files(prices, **data))


def event(when, instrument, kind, amount="", ratio="", other="", currency=""):
    """`when` is a date, or a number of weekdays from the start."""
    return f"{day(when) if isinstance(when, int) else when},{instrument},{kind},{amount},{currency},{ratio},{other}"


def adjustment(when, instrument, action, price="", other="", treatment="", code="X"):
    return f"{code},{day(when) if isinstance(when, int) else when},{instrument},{action},{price},{other},{treatment}"


def snapshots(columns, by_date):
    """A universe file, from each date's rows by instrument."""
    rows = (f"{when},{name},{row}" for when, names in by_date.items() for name, row in names.items())
    return [f"date,instrument,{columns}", *rows]


def basket(*names, **rules):
    """Equal weights at the start and no rebalance, in gross return under the standard formula."""
    selection = {"method": "fixed", "components": [{"instrument": name} for name in names]}
    defaults = {"formula": "standard", "return_type": "gross", "selection": selection, "weighting": {"method": "equal"}}
    return {"block": "basket", **defaults, **rules}


def underlying(name="U"):
    return {"block": "instrument", "instrument": name}


def index(base, *overlays, start=START, level=100, **rules):
    start = {"date": start, "level": level}
    return {"name": "Test", "currency": "USD", "start": start, "base": base, "overlays": overlays, **rules}


def amendment(effective, rebalance=False, **changes):
    """Changes to the index X."""
    changes = {"indices": {"X": changes}}
    return {"effective": effective, "summary": "Amended.", "rebalance": rebalance, "changes": changes}


def definition(rules, *amendments, **others):
    """A file in which `rules` are those of the index X. JSON is YAML too."""
    document = {"format": 1, "name": "Tests", "indices": {"X": rules, **others}, "amendments": amendments}
    return json.dumps(document, default=str)


def family(rules, *amendments, **others):
    return parse_definition(definition(rules, *amendments, **others))


def attempt(rules, data, *amendments, until=date.max, **others):
    """The calculation of X, whether or not it stops."""
    return calculate_all(["X"], by_code([family(rules, *amendments, **others)]), data, until)["X"]


def run(rules, data, *amendments, **options):
    calculation = attempt(rules, data, *amendments, **options)
    assert calculation.stop is None, calculation.stop
    return calculation


def assert_levels(calculation, expected):
    assert calculation.unrounded.tolist() == pytest.approx(expected, rel=1e-12)


def assert_stops(calculation, when, *words):
    assert calculation.stop, "It did not stop"
    assert str(calculation.stop.day) == str(when), calculation.stop
    assert [word for word in words if word not in str(calculation.stop)] == [], calculation.stop


def level_on(calculation, when):
    return next(level for level in calculation.levels() if str(level.day) == str(when))


def shares_on(calculation, when):
    """What is held into that day's close."""
    held = level_on(calculation, when).composition()
    return dict(zip(held.instruments, held.shares.tolist(), strict=True))


def adoptions(calculation):
    return {str(level.day): dict(level.adoption.weights) for level in calculation.levels() if level.adoption}


def findings(calculation):
    return [(finding.day, finding.kind, finding.subject) for finding in calculation.findings]
