"""What a run calculates from, put together from the records."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version

from django.db.models import OuterRef, Subquery

from calculations.market.exchanges import Exchanges
from calculations.market.market import IndexLevels, Market
from governance.catalogue.models import Index
from governance.marketdata.store import market_after
from governance.publication.models import Run
from governance.publication.series import series_of


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("indexsite", "numpy", "pandas", "scipy", "clarabel", "exchange-calendars")}


def last_run_id() -> Subquery:
    """To annotate indices with."""
    return Subquery(Run.objects.filter(index=OuterRef("pk")).order_by("-pk").values("pk")[:1])


def last_underlying_runs(index: Index) -> dict[str, int | None]:
    return {other.code: other.runs.values_list("pk", flat=True).last() for other in index.built_on.all()}


def with_underlying_levels(market: Market, runs: Mapping[str, int | None]) -> Market:
    return market.with_indices({code: _levels_after(code, run) for code, run in runs.items()})


def market_of(run: Run) -> Market:
    """The market exactly as that run saw it."""
    return with_underlying_levels(market_after(run.last_batch, Exchanges(run.sessions)), run.underlyings)


def _levels_after(code: str, run: int | None) -> IndexLevels:
    index = Index.objects.get(code=code)
    days, levels = series_of(index.levels.filter(run__lte=run or 0), "unrounded")
    as_of = Run.objects.only("until").get(pk=run).until if run else None
    return IndexLevels(index.name, index.currency, days, levels, as_of)
