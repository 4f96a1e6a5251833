"""The demo's quote feed: whatever an open index holds wanders off from its last close."""

import math

import numpy as np

from governance.audit import clock
from governance.intraday.actions import SentQuote, take_quotes
from governance.intraday.models import Quote
from governance.intraday.valuing import open_days, with_openings

EVERY_SECONDS = 15
# Standard deviations over a day's trading.
_MARKET, _SHARE, _FX = 0.007, 0.012, 0.004
_STEP = math.sqrt(EVERY_SECONDS / (12 * 3600))


def feed() -> None:
    now = clock.now()
    if not (days := open_days(now)):
        return
    prices: dict[str, float] = {}
    fx: dict[str, float] = {}
    for _, opening in with_openings(days):
        prices |= opening.opening_prices()
        fx |= opening.opening_fixings()
    today = Quote.objects.filter(at__range=(min(day.begins_at for day in days), now))
    last = {(kind, series): value for kind, series, value in today.values_list("kind", "series", "value")}
    random = np.random.default_rng(int(now.timestamp()))
    market = random.normal(0, _MARKET)
    # A forward moves with its spot.
    by_pair = {pair: random.normal(0, _FX) for pair in sorted({series[:6] for series in fx})}
    moves = [(Quote.Kind.PRICES, name, price, market + random.normal(0, _SHARE)) for name, price in prices.items()]
    moves += [(Quote.Kind.FX, series, fixing, by_pair[series[:6]]) for series, fixing in fx.items()]
    take_quotes(
        None,
        [
            SentQuote(kind, series, last.get((kind, series), close) * math.exp(move * _STEP), now)
            for kind, series, close, move in moves
        ],
    )
