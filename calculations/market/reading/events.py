"""Which terms each type of event has, and what they can be."""

from collections.abc import Iterator
from difflib import get_close_matches

import pandas as pd

from calculations.market.dataset import EVENT_TYPES
from calculations.market.reading.headings import key
from calculations.market.reading.report import quoted

# The terms that a type needs, and those that it may have. Any other is a sign that the row means something else.
_TERMS = {
    "split": (["ratio"], []),
    "stock_dividend": (["ratio"], []),
    "dividend": (["amount"], []),
    "special_dividend": (["amount"], []),
    "rights_issue": (["amount", "ratio"], []),
    "buyback": (["amount", "ratio"], []),
    "spin_off": (["ratio", "other"], ["amount"]),
    "other_stock_dividend": (["ratio", "other"], ["amount"]),
    "merger": ([], ["amount", "ratio", "other"]),
    "delisting": ([], ["amount"]),
    "nationalisation": ([], ["amount"]),
    "insolvency": ([], []),
    "side_pocket_payout": (["amount"], []),
    "side_pocket_closed": (["amount"], []),
}
_SPELLINGS = {name.replace("_", ""): name for name in EVENT_TYPES} | {"nationalization": "nationalisation"}


def event_type(text: str) -> str:
    if name := _SPELLINGS.get(key(text).replace("_", "")):
        return name
    near = get_close_matches(key(text), EVENT_TYPES, n=1)
    advice = f"is {near[0]} meant?" if near else f"the types are {', '.join(EVENT_TYPES)}"
    raise ValueError(f"{quoted(text)} is not a type of event: {advice}")


def event_faults(events: pd.DataFrame) -> Iterator[tuple["pd.Series[bool]", str]]:
    """The rows that break each rule, and the cause, into which a row's values are filled."""
    types, amount, ratio = events["type"], events["amount"], events["ratio"]
    event = "the {type} of {instrument}"
    given = {"amount": amount.notna(), "ratio": ratio.notna(), "other": events["other"] != ""}
    for term, is_given in given.items():
        needing = [name for name, (needed, _) in _TERMS.items() if term in needed]
        without = [name for name, (needed, allowed) in _TERMS.items() if term not in needed + allowed]
        yield types.isin(needing) & ~is_given, f"{event} needs a value in the column {term}"
        yield types.isin(without) & is_given, f"{event} has {{{term}}} as its {term}, but this type of event has none"
    yield amount < 0, f"{event} has a negative amount, {{amount}}"
    yield ratio <= 0, f"{event} has the ratio {{ratio}}, which must be above zero"
    yield (types == "buyback") & (ratio >= 1), f"{event} has the ratio {{ratio}}, which must be a fraction below 1"
    yield (types == "merger") & given["ratio"] & ~given["other"], f"{event} has a ratio, but no acquirer in other"
    yield given["other"] & (events["other"] == events["instrument"]), f"{event} names the same instrument as other"
