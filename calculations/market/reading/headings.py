"""The words that head columns, in our format and in vendors'. Each list runs from the best match to the worst."""

import re
from functools import lru_cache
from itertools import pairwise

from calculations.market.reading import limits


@lru_cache(maxsize=limits.COLUMNS)
def key(heading: str) -> str:
    """A heading in lower snake case: `Ex-Date` is `ex_date`, and the numbered `4. close` is `close`."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"^\d\. ", "", heading.lower())))


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


DATE = _words(
    "date trade_date trading_date price_date nav_date observation_date effective_date as_of_date as_of "
    "datum fecha data dato time_period datetime timestamp period day time"
)
NAME = {
    "prices": _words("instrument ticker symbol ric isin code id fund name"),
    "fx": _words("pair currency_pair symbol ticker currency"),
    "rates": _words("series series_id rate_type ticker symbol"),
}
CLOSE = _words(
    "close unadjusted_close close_last closing_price close_price px_last "
    "schlusskurs schluss clôture cloture fermeture cierre chiusura slotkoers zamkniecie"
)
# These are the close only where nothing is called the close.
_LEVEL = _words("nav price last_price last kurs zuletzt dernier último ultimo level value obs_value")
VALUE = {
    "prices": (*CLOSE, *_LEVEL),
    "fx": ("rate", "exchange_rate", "fixing", *CLOSE, *_LEVEL),
    "rates": ("rate", "rate_pct", "fixing", *CLOSE, *_LEVEL),
}
# What vendors put beside the close.
OTHER_FIELDS = _words(
    "open high low volume vol change bid ask turnover vwap dividend dividends dividend_amount stock_splits "
    "split_coefficient erster eröffnung eröffn hoch tief volumen stuecke stücke ouverture haut bas"
)
REMARKS = _words("remark remarks note notes comment comments flag flags status source")

_ADJUSTED = re.compile(r"adj|adjusted|adjclose|adjustedclose|closeadj|bereinigt\w*|ajust\w+|angepasst\w*")
_NEGATIONS = {"not", "non", "un", "never", "nicht"}


@lru_cache(maxsize=limits.COLUMNS)
def is_adjusted(heading: str) -> bool:
    words = key(heading).split("_")
    says_so = any(_ADJUSTED.fullmatch(word) and before not in _NEGATIONS for before, word in pairwise(["", *words]))
    # ADJ alone, with or without a market's suffix, is a ticker.
    return says_so and not re.fullmatch(r"ADJ([. ][A-Z]{1,2})?", heading)


def is_price_field(heading: str) -> bool:
    return is_adjusted(heading) or key(heading) in CLOSE
