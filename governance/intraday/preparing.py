"""Has the engine open each index's day: once, and again whenever something that the opening rests on has changed."""

import logging
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from functools import cached_property
from hashlib import sha256
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Max

from calculations.definitions.schema import IndexRules, Methodology
from calculations.engine import open_day
from calculations.market.market import Market
from calculations.opening import Opening
from calculations.problems import Stop
from governance.audit import canonical, clock
from governance.catalogue.models import Index, Version
from governance.intraday.models import IndexDay
from governance.marketdata.store import dataset_after, last_batch
from governance.publication.inputs import last_run_id, with_underlying_levels
from governance.publication.models import Run, Standing

logger = logging.getLogger(__name__)


def prepare_days() -> None:
    records = _Records()
    current = dict(
        IndexDay.objects.filter(begins_at__lte=records.now, ends_at__gt=records.now).values_list("index__code", "basis")
    )
    for code in records.indices:
        if current.get(code) != (basis := canonical.digest(records.basis(code))):
            records.index_day(code, basis).save()


def rules_at(methodology: Methodology, code: str, moment: datetime) -> tuple[date, IndexRules]:
    """The day that it then is in the zone of the index's close, and that day's rules."""
    day = moment.astimezone(ZoneInfo(methodology.rules_on(code, moment.date()).close.zone)).date()
    return day, methodology.rules_on(code, day)


class _Records:
    """The site as it stands now. Finding that nothing has changed takes a few queries in all."""

    def __init__(self) -> None:
        self.now, self.batch = clock.now(), last_batch()
        self.indices: dict[str, Any] = {index.code: index for index in Index.objects.annotate(last_run=last_run_id())}
        self.versions = dict(Version.objects.order_by().values_list("family").annotate(Max("number")))
        self.built_on = defaultdict(list)
        for code, other in Index.objects.exclude(built_on=None).values_list("code", "built_on__code"):
            self.built_on[code].append(other)
        obstacles = Standing.objects.values_list("index__code", "obstacles")
        self.stuck_on = {code: date.fromisoformat(found[0]["day"]) for code, found in obstacles if found}
        self._openings: dict[tuple[str, date], Opening | None] = {}

    def basis(self, code: str) -> list[object]:
        index = self.indices[code]
        own = [self.batch, self.versions.get(index.family_id), index.last_run, index.ends_on, self.stuck_on.get(code)]
        return [*own, *map(self.basis, sorted(self.built_on[code]))]

    def index_day(self, code: str, basis: str) -> IndexDay:
        index = self.indices[code]
        day, rules = rules_at(index.family.methodology(), code, self.now)
        begins_at, ends_at = (
            datetime.combine(day + timedelta(days), time(), ZoneInfo(rules.close.zone)) for days in (0, 1)
        )
        row = IndexDay(index=index, day=day, begins_at=begins_at, ends_at=ends_at, basis=basis)
        if not rules.intraday or day > (index.ends_on or date.max):
            return row
        opens_at, closes_at = rules.intraday.window(day, rules.close.zone)
        interval = timedelta(seconds=rules.intraday.interval_seconds)
        try:
            opening = self._opening(code, day) if self.now < closes_at + interval else None
        except Stop as stop:
            opening, row.obstacle = None, str(stop)
        except Exception as error:  # one index's fault must not take the levels from all the others
            logger.exception("%s could not be opened", code)
            opening, row.obstacle = None, f"The opening failed: {error!r}"
        if opening:
            row.opening = opening.model_dump_json()
            row.opening_digest = sha256(row.opening.encode()).hexdigest()
            row.opens_at, row.closes_at, row.interval, row.decimals = opens_at, closes_at, interval, rules.decimals
            previous = index.levels.latest_revisions().values_list("published", flat=True).last()
            row.previous_close = float(previous) if previous else None
        return row

    @cached_property
    def _market(self) -> Market:
        return Market(dataset_after(self.batch))

    def _opening(self, code: str, day: date) -> Opening | None:
        if (code, day) not in self._openings:
            index = self.indices[code]
            if index.last_run is None:
                raise Stop(day, f"{code} has no close yet.")
            # The engine can't see this where the calendar goes by prices, and those of a day are still awaited.
            if (stuck_on := self.stuck_on.get(code, day)) < day:
                raise Stop(day, f"{code} has no close of {stuck_on} yet.")
            runs = {other: self.indices[other].last_run for other in self.built_on[code]}
            market = with_underlying_levels(self._market, runs)
            state = Run.objects.only("state").get(pk=index.last_run).state
            self._openings[code, day] = open_day(
                index.family.methodology(), code, market, day, state, lambda other: self._opening(other, day)
            )
        return self._openings[code, day]
