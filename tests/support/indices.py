"""Two small families on hand-made data, for the tests of the site.

PAIR buys AAA at 50 and BBB at 25 for 100, on Monday 2024-01-08, and never rebalances. So it holds one AAA and two BBB,
and its level is AAA + 2 × BBB. DOUBLE, in a family of its own, earns twice PAIR's daily return. Both close at 22:00
UTC, with their cut-off at 10:00 the next morning. New York is closed on Monday 2024-01-15.
"""

from calculations.definitions.files import parse_definition
from calculations.market.reading import read_files
from governance.catalogue.actions import import_family
from governance.catalogue.models import Index
from governance.marketdata.actions import take_in

PAIR = """\
format: 1
name: Pair
indices:
  PAIR:
    name: Two Shares
    currency: USD
    start: {date: 2024-01-08, level: 100}
    live: 2024-01-10
    access: public
    calendar: {exchanges: [XNYS]}
    base:
      block: basket
      formula: standard
      return_type: gross
      selection: {method: fixed, components: [{instrument: AAA}, {instrument: BBB}]}
      weighting: {method: equal}
"""
DOUBLE = """\
format: 1
name: Double
indices:
  DOUBLE:
    name: Two Shares, doubled
    currency: USD
    start: {date: 2024-01-08, level: 100}
    live: 2024-01-10
    access: public
    calendar: {exchanges: [XNYS]}
    close: {max_move: 50%}
    base: {block: index, index: PAIR}
    overlays: [{block: leverage, factor: 2}]
"""
INSTRUMENTS = """\
instrument,name,currency,exchange,country
AAA,Share A,USD,XNYS,US
BBB,Share B,USD,XNYS,US
CCC,Share C,USD,XNYS,US
"""
# PAIR: 100, 102, 104, 103, 105.
FIRST_WEEK = """\
date,AAA,BBB,CCC
2024-01-08,50,25,10
2024-01-09,52,25,10
2024-01-10,52,26,11
2024-01-11,51,26,11
2024-01-12,53,26,12
"""
SATURDAY_NOON = "2024-01-13T12:00Z"


def load(actor=None, *, undo=True, **files):
    """`load(prices="date,AAA\\n...")` takes those files in as one batch, from a person who means every value."""
    reading = read_files([(f"{kind}.csv", text.encode()) for kind, text in files.items()])
    return take_in(actor, reading.dataset, ", ".join(f"{kind}.csv" for kind in files), undo=undo)


def load_closes(day, *, undo=True, **closes):
    return load(undo=undo, prices=f"date,{','.join(closes)}\n{day},{','.join(map(str, closes.values()))}\n")


def add_family(definition, access="public"):
    return import_family(None, parse_definition(definition.replace("access: public", f"access: {access}")))


def levels(code):
    rows = Index.objects.get(code=code).levels.latest_revisions()
    return {level.day.isoformat(): level.published for level in rows}
