"""Taking quotes in. They come every few seconds and reach no closing level, so they are not audited."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import connection, transaction

from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.intraday.models import Quote
from governance.marketdata.models import Alias, Instrument, Series

# A feed's clock may run this far ahead of ours. A quote from the future would shut out all that come before its time.
CLOCK_TOLERANCE = timedelta(seconds=60)

# One statement compares and writes, so that two feeds at once can't put an older quote over a newer.
_KEEP_THE_NEWER = """
    INSERT INTO intraday_quote (kind, series, value, at) VALUES (%s, %s, %s, %s)
    ON CONFLICT (kind, series) DO UPDATE SET value = excluded.value, at = excluded.at
    WHERE excluded.at >= intraday_quote.at
"""


class SentQuote(NamedTuple):
    kind: str
    series: str
    value: float
    at: datetime


class Receipt(NamedTuple):
    accepted: int
    # Sound quotes that were dropped because a newer one was there.
    outdated: int
    # The cause for each, by its place among those that were sent.
    refused: dict[int, str]


def take_quotes(actor: User | None, quotes: Sequence[SentQuote]) -> Receipt:
    """A bad quote doesn't hold up the others. `actor=None` is the site's own feed."""
    if actor:
        require_role(actor, Role.STAFF)
    ids = {code: code for code in Instrument.objects.values_list("code", flat=True)}
    ids |= dict(Alias.objects.values_list("name", "instrument"))
    pairs = {name: name for name in Series.objects.filter(kind=Quote.Kind.FX).values_list("name", flat=True)}
    latest = clock.now() + CLOCK_TOLERANCE
    sound, refused = [], {}
    for place, quote in enumerate(quotes):
        known = pairs if quote.kind == Quote.Kind.FX else ids
        if quote.series not in known:
            refused[place] = _why_unknown(quote, pairs)
        elif not 0 < quote.value < math.inf:
            refused[place] = f"The quote of {quote.series} is {quote.value:g}, and must be a number above zero."
        elif quote.at > latest:
            refused[place] = f"The quote of {quote.series} is timed {quote.at.isoformat()}, which is in the future."
        else:
            sound.append(quote._replace(series=known[quote.series]))
    accepted = _store(sound) if sound else 0
    return Receipt(accepted, len(sound) - accepted, refused)


def _why_unknown(quote: SentQuote, pairs: dict[str, str]) -> str:
    name = quote.series
    if quote.kind != Quote.Kind.FX:
        return f"{name} is neither an instrument of this site nor an alias of one."
    if (inverse := name[3:6] + name[:3] + name[6:]) in pairs:
        return f"The closing data has {inverse}, not {name}. Quote it the same way round."
    return f"The closing data has no {name}, so no index would use its quote."


@transaction.atomic
def _store(quotes: list[SentQuote]) -> int:
    # In one order for everyone, so that two feeds never wait for each other's rows.
    quotes = sorted(quotes, key=lambda quote: (quote.kind, quote.series, quote.at))
    stored_time = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        cursor.executemany(
            _KEEP_THE_NEWER, [(str(kind), series, value, stored_time(at)) for kind, series, value, at in quotes]
        )
        return int(cursor.rowcount)
