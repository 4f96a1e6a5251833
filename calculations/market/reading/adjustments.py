"""Which terms each extraordinary adjustment has, and what they can be."""

from collections.abc import Iterator

import pandas as pd

from calculations.market.dataset import ADJUSTMENT_ACTIONS, EVENT_TREATMENTS
from calculations.market.reading.headings import key
from calculations.market.reading.report import quoted


def action(text: str) -> str:
    return _one_of(text, ADJUSTMENT_ACTIONS)


def treatment(text: str) -> str:
    return _one_of(text, EVENT_TREATMENTS)


def faults(rows: pd.DataFrame) -> Iterator[tuple["pd.Series[bool]", str]]:
    """The rows that break each rule, and the cause, into which a row's values are filled."""
    what = "the adjustment {action} of {instrument}"
    for term, owner in (("other", "replace"), ("treatment", "treat_event")):
        is_given, is_needed = rows[term] != "", rows["action"] == owner
        yield is_needed & ~is_given, f"{what} needs a value in the column {term}"
        yield is_given & ~is_needed, f"{what} has {{{term}}} as its {term}, but only {owner} has one"
    yield (rows["action"] == "treat_event") & rows["price"].notna(), f"{what} has a price, but this action has none"
    yield rows["price"] < 0, f"{what} has a negative price, {{price}}"
    yield rows["other"] == rows["instrument"], f"{what} names the same instrument as other"


def _one_of(text: str, choices: tuple[str, ...]) -> str:
    if key(text) not in choices:
        raise ValueError(f"{quoted(text)} is not one of {', '.join(choices)}")
    return key(text)
