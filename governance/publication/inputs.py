"""What a run calculates from, put together from the records."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version

import numpy as np
from django.db.models import Max

from calculations.arrays import DAY
from calculations.market.exchanges import Exchanges
from calculations.market.market import IndexLevels, Market
from governance.catalogue.models import Index
from governance.marketdata.store import dataset_after
from governance.publication.models import Level, Run


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("indexsite", "numpy", "pandas", "scipy", "clarabel", "exchange-calendars")}


def last_underlying_runs(index: Index) -> dict[str, int | None]:
    return dict(index.built_on.annotate(last=Max("runs")).values_list("code", "last"))


def with_underlyings(market: Market, runs: Mapping[str, int | None]) -> Market:
    return market.with_indices({code: _levels_after(code, run) for code, run in runs.items()})


def market_of(run: Run) -> Market:
    """The market exactly as that run saw it."""
    return with_underlyings(Market(dataset_after(run.last_batch), Exchanges(run.sessions)), run.underlyings)


def _levels_after(code: str, run: int | None) -> IndexLevels:
    index = Index.objects.get(code=code)
    rows = list(Level.objects.filter(index=index, run__lte=run or 0).latest_revisions().values_list("day", "unrounded"))
    as_of = Run.objects.only("until").get(pk=run).until if run else None
    days, levels = np.array([day for day, _ in rows], DAY), np.array([level for _, level in rows])
    return IndexLevels(index.name, index.currency, days, levels, as_of)
