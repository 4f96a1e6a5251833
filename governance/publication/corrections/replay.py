"""Published days calculated again, from the last saved state before them, with the indices that are built on them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from django.db.models import Exists, OuterRef, Q

from calculations.arrays import as_days
from calculations.definitions.dependencies import calculation_order
from calculations.engine import calculate
from calculations.market.market import IndexLevels, Market
from calculations.results import Calculation
from governance.catalogue.actions import with_underlyings
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Index
from governance.publication import inputs
from governance.publication.comparing import agree
from governance.publication.models import Level, Run

# A state that differs by less than this leads to no other published level.
_MATERIAL = {"tolerance": 1e-4, "floor": 1e-6}


@dataclass(frozen=True)
class Replay:
    index: Index
    previous: Run | None
    last: Run
    calculation: Calculation

    @property
    def after(self) -> date:
        return self.previous.until if self.previous else date.min

    @cached_property
    def published(self) -> dict[date, Level]:
        levels = self.index.levels.filter(day__gt=self.after, run__lte=self.last.pk).defer("working")
        return {level.day: level for level in levels.latest_revisions()}

    @cached_property
    def differences(self) -> list[list[str]]:
        """Each day, with its published level and its corrected one. Either is empty where there is none."""
        old = {day: level.published for day, level in self.published.items()}
        new = {level.day: f"{level.published:f}" for level in self.calculation.levels()}
        days = sorted(day for day in old | new if old.get(day) != new.get(day))
        return [[day.isoformat(), old.get(day, ""), new.get(day, "")] for day in days]

    @cached_property
    def first_change(self) -> date | None:
        old = {day: level.unrounded for day, level in self.published.items()}
        new = dict(zip(self.calculation.days.tolist(), self.calculation.unrounded.tolist(), strict=True))
        return min((day for day in old | new if not agree(old.get(day), new.get(day))), default=None)

    @property
    def matters(self) -> bool:
        """Also where no level differs yet, as when a split comes late for a share that has not traded since."""
        return bool(self.differences) or not agree(self.last.state, self.calculation.state, **_MATERIAL)

    @property
    def differs(self) -> bool:
        return self.matters or bool(self.calculation.stop)

    def spliced_into(self, levels: IndexLevels) -> IndexLevels:
        kept = levels.days <= np.datetime64(self.after)
        days = np.concatenate([as_days(), levels.days[kept], self.calculation.days])
        return replace(levels, days=days, levels=np.concatenate([levels.levels[kept], self.calculation.unrounded]))


def replay(since: Mapping[str, date], market: Market, seen_batch: int | None = None) -> list[Replay]:
    """Underlyings come before what is built on them. With `seen_batch`, runs that saw later data are left out."""
    indices = {index.code: index for index in with_dependants(Index.objects.filter(code__in=since))}
    known = with_underlyings(family.methodology() for family in {index.family for index in indices.values()})
    done: dict[str, Replay] = {}
    for code in (code for code in calculation_order(indices, known) if code in indices):
        index, below = indices[code], [done[other] for other in known[code].built_on(code) if other in done]
        first = min(filter(None, [since.get(code), *(other.first_change for other in below)]), default=date.max)
        runs = index.runs.all() if seen_batch is None else index.runs.filter(last_batch__lte=seen_batch)
        if (last := runs.last()) is None or last.until < first:
            continue
        own = inputs.with_underlying_levels(market, inputs.last_underlying_runs(index))
        own = own.with_indices(
            {**own.indices, **{o.index.code: o.spliced_into(own.indices[o.index.code]) for o in below}}
        )
        previous = _last_run_before(index, first)
        calculation = calculate(known[code], code, own, last.until, previous.state if previous else None)
        done[code] = Replay(index, previous, last, calculation)
    return list(done.values())


def _last_run_before(index: Index, day: date) -> Run | None:
    later = index.runs.filter(kind=Run.Kind.RESTATEMENT, pk__gt=OuterRef("pk"))
    replaced = Exists(later.filter(Q(previous=None) | Q(previous__until__lt=OuterRef("until"))))
    return index.runs.filter(~replaced, until__lt=day).last()
