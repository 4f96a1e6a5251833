"""Has the engine look ahead of each index's last close, whenever something that this rests on has changed."""

import logging
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from django.db.models import OuterRef, QuerySet, Subquery

from calculations import next_open
from calculations.market.market import Market
from calculations.problems import Stop
from calculations.working import Composition
from governance.announcements.terms import stored
from governance.catalogue.models import Index, Version
from governance.marketdata.store import dataset_after, last_batch
from governance.publication import inputs
from governance.publication.models import Review, Run
from governance.publication.progress import closes_are_waiting, closes_under_way
from indexsite.tracking.models import Outlook

logger = logging.getLogger(__name__)


def prepare_outlooks() -> None:
    batch, prepared = last_batch(), dict(Outlook.objects.values_list("index", "basis"))

    @cache
    def market_at(close: date) -> Market:
        return Market(next_open.known_at_close(dataset_after(batch), close))

    # What is about to get a new run would have to be prepared again.
    settled = Index.objects.exclude(family__in=closes_under_way())
    for index, (run_id, basis) in bases(settled, batch).items():
        if prepared.get(index.pk) != basis:
            if closes_are_waiting():
                return
            run = Run.objects.only("until", "state", "underlyings").get(pk=run_id)
            outlook = Outlook(index=index, basis=basis)
            try:
                _look_ahead(outlook, index, run, market_at(run.until))
            except Stop as stop:
                outlook.obstacle = str(stop)
            except Exception as error:  # one index's fault must not take the files from all the others
                logger.exception("The daily files of %s could not be prepared", index)
                outlook.obstacle = repr(error)
            outlook.save()


def bases(indices: QuerySet[Index], batch: int) -> dict[Index, tuple[int, str]]:
    """For each index that has a close: its last run, and all that its outlook rests on."""
    version = Subquery(Version.objects.filter(family=OuterRef("family")).order_by("-pk").values("pk")[:1])
    return {
        index: (index.run, f"{Outlook.FORMAT} {index.run} {batch} {index.version} {index.ends_on}")
        for index in indices.annotate(run=inputs.last_run_id(), version=version).filter(run__isnull=False)
    }


def coming_reviews(index: Index, close: date) -> list[Review]:
    reviews = index.reviews.standing().filter(adoption_day__gt=close)
    return list(reviews.defer("decisions").order_by("adoption_day", "day"))


def _look_ahead(outlook: Outlook, index: Index, run: Run, market: Market) -> None:
    methodology, code = index.family.methodology(), index.code
    below = {}
    for other, levels in inputs.with_underlying_levels(market, run.underlyings).indices.items():
        kept = levels.days <= np.datetime64(run.until)
        below[other] = replace(levels, days=levels.days[kept], levels=levels.levels[kept])
    market, reviews = market.with_indices(below), coming_reviews(index, run.until)
    day = next_open.next_day(methodology, code, market, run.until)
    if day > (index.ends_on or date.max):
        raise Stop(day, f"{code} has ended.")
    opening = next_open.opening_composition(methodology, code, market, run.state, day)
    outlook.opening = _stored(opening)
    for adoption_day in filter(None, (review.adoption_day for review in reviews)):
        with suppress(Stop):  # a later review lacks its data, and the file then gives the announced weights alone
            if held := next_open.pro_forma(methodology, code, market, run.state, adoption_day):
                outlook.pro_formas[adoption_day.isoformat()] = _stored(held)
    names = set(opening.instruments).union(index.constituents.values_list("instrument", flat=True))
    names = names.union(*(review.weights for review in reviews))
    events = market.for_index(code).records.events(run.until, date.max)
    outlook.events = [stored(event) for event in events if event.instrument in names]


def _stored(held: Composition) -> dict[str, Any]:
    arrays = {name: getattr(held, name).tolist() for name in ("shares", "prices", "fx")}
    return {"day": held.day.isoformat(), "instruments": held.instruments, "divisor": held.divisor, **arrays}


def restored(held: dict[str, Any]) -> Composition:
    shares, prices, fx = (np.array(held[name]) for name in ("shares", "prices", "fx"))
    return Composition(date.fromisoformat(held["day"]), held["instruments"], shares, prices, fx, held["divisor"])
