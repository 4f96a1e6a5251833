"""Which indices new data may have changed the past of, found without calculating."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from django.db.models import OuterRef, Subquery

from calculations.market.changes import first_changes
from calculations.market.market import Market
from governance.catalogue.models import Index
from governance.marketdata.store import dataset_after, first_day_touched
from governance.publication.models import Run


@dataclass(frozen=True)
class Suspect:
    index: Index
    since: date
    checked_batch: int


def suspects(indices: list[Index], market: Market, batch: int) -> Iterator[Suspect]:
    # The days of a run that saw the newest batch can't have changed.
    earlier = Run.objects.filter(index=OuterRef("pk"), last_batch__lt=batch).order_by("-until")
    exposed = Index.objects.annotate(until=Subquery(earlier.values("until")[:1]))
    rows = exposed.filter(until__isnull=False).values_list("pk", "checkedbatch__number", "until")
    wanted, by_checked = {index.pk: index for index in indices}, defaultdict(list)
    for pk, checked, until in (row for row in rows if row[0] in wanted):
        by_checked[checked].append((wanted[pk], until))
    for checked, group in by_checked.items():
        if first_day_touched(checked, batch) > max(until for _, until in group):
            continue  # an ordinary day's data
        changes = first_changes(dataset_after(checked), market.dataset)
        for index, until in group:
            if (since := _first_relevant(index, changes, market, until)) <= until:
                yield Suspect(index, since, checked)


def _first_relevant(index: Index, changes: Mapping[tuple[str, str], date], market: Market, until: date) -> date:
    versions = index.family.methodology().all_rules(index.code)
    start, needs = versions[0].start.date, set().union(*(rules.needs() for rules in versions))
    names = {name for rules in versions for name in rules.base.instruments(market, date(1900, 1, 1), until)}
    names |= {need.name for need in needs} | set(market.dataset.adjustments["other"])
    names = market.records.with_spin_offs(names, date.min, until) | {index.code}
    kinds = {need.kind for need in needs} & {"withholding", "universe"} | {"fx", "closures"}
    days = (day for (kind, name), day in changes.items() if kind in kinds or name in names)
    return max(min(days, default=date.max), start)
