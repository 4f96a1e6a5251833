"""The rows of the daily files. In each composition, the sum of shares × price × FX ÷ divisor is the index's level."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import takewhile
from typing import Any

from django.core.exceptions import PermissionDenied

from calculations.market.events import SPIN_OFFS
from calculations.rounding import published_level
from calculations.working import Composition
from governance.announcements.reviews import is_announced
from governance.audit.background import enqueue
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.marketdata.store import last_batch
from governance.publication.compositions import instruments_of
from governance.publication.holdings import composition_on
from governance.publication.models import Level, Review
from indexsite.tracking.models import Outlook
from indexsite.tracking.preparing import bases, coming_reviews, restored

Row = dict[str, Any]


class NotReady(Exception):
    """The records have changed, and a worker has been asked to prepare the files again."""


class NoFile(Exception):
    pass


def may_see_prices(viewer: Viewer, index: Index, instruments: Iterable[str]) -> bool:
    """The price of a component that is one of our indices is that index's level."""
    held = set(instruments)
    below = (other for other in index.built_on.all() if other.code in held)
    return viewer.may(index, Scope.PRICES) and all(viewer.may(other, Scope.LEVELS) for other in below)


def composition_of(level: Level, *, before_rebalance: bool) -> Composition:
    """With the divisor that leads to the index's own level, which under an overlay is not that of its base."""
    closing = composition_on(level.index, level.day, before_rebalance=True)
    held = closing if before_rebalance else composition_on(level.index, level.day)
    assert closing is not None
    assert held is not None
    scale = level.unrounded / closing.level
    return held if math.isclose(scale, 1, rel_tol=1e-14) else replace(held, divisor=held.divisor / scale)


def particulars(index: Index, codes: Iterable[str]) -> dict[str, Row]:
    return {
        code: {"instrument": code, "name": own.name, "isin": own.isin, "currency": own.currency, "country": own.country}
        for code, own in instruments_of(index, codes).items()
    }


def lines(index: Index, held: Composition) -> list[Row]:
    """The largest first."""
    about = particulars(index, held.instruments)
    numbers = zip(held.weights.tolist(), held.shares.tolist(), held.prices.tolist(), held.fx.tolist(), strict=True)
    rows = [
        {"date": held.day, **about[code], "weight": weight, "shares": shares, "price": price, "fx": fx}
        | {"divisor": held.divisor}
        for code, (weight, shares, price, fx) in zip(held.instruments, numbers, strict=True)
    ]
    return sorted(rows, key=lambda row: (-round(row["weight"], 12), row["instrument"]))


class DailyFiles:
    """The files that go with one close."""

    def __init__(self, viewer: Viewer, level: Level) -> None:
        viewer.require(level.index, Scope.PRICES)
        self.viewer, self.level, self.index = viewer, level, level.index

    def closing(self) -> list[Row]:
        exposure = self.level.working.get("figures", {}).get("exposure_applied")
        return self._lines(composition_of(self.level, before_rebalance=True), exposure=exposure)

    def opening(self) -> list[Row]:
        exposure = self.level.working.get("figures", {}).get("exposure")
        return self._lines(restored(self._outlook.opening), exposure=exposure)

    def pro_forma(self) -> Iterator[Row]:
        for review in self._announced:
            dates = {"date": self.level.day, "review_date": review.day, "adoption_date": review.adoption_day}
            if held := self._outlook.pro_formas.get(str(review.adoption_day)):
                yield from self._lines(restored(held), **dates)
            else:
                about = particulars(self.index, review.weights)
                yield from ({**dates, **about[code], "weight": weight} for code, weight in review.weights.items())

    def corporate_actions(self) -> Iterator[Row]:
        closed = composition_of(self.level, before_rebalance=False).instruments
        known = {*closed, *self._outlook.opening["instruments"]}.union(*(review.weights for review in self._announced))
        events = [event for event in self._outlook.events if event["instrument"] in known]
        about = particulars(self.index, {event["instrument"] for event in events})
        for event in events:
            own = about[event["instrument"]]
            currency = (event["currency"] or own["currency"]) if event["amount"] is not None else ""
            if event["type"] in SPIN_OFFS and currency and not event["currency"]:
                currency = particulars(self.index, [event["other"]])[event["other"]]["currency"]
            yield own | event | {"ex_date": date.fromisoformat(event["ex_date"]), "currency": currency}

    def _lines(self, held: Composition, **more: object) -> list[Row]:
        if not may_see_prices(self.viewer, self.index, held.instruments):
            raise PermissionDenied(f"This file also needs a licence for the levels of what {self.index} is built on.")
        decimals = -int(Decimal(self.level.published).as_tuple().exponent)
        total = {"level": published_level(held.level, decimals)}
        return [row | total | more for row in lines(self.index, held)]

    @cached_property
    def _announced(self) -> list[Review]:
        """None that comes after an unannounced one, whose result it could show."""
        reviews = coming_reviews(self.index, self.level.day)
        return list(takewhile(lambda review: is_announced(self.index, review.day), reviews))

    @cached_property
    def _outlook(self) -> Any:
        _, basis = bases(Index.objects.filter(pk=self.index.pk), last_batch())[self.index]
        if (outlook := Outlook.objects.filter(index=self.index, basis=basis).first()) is None:
            enqueue("tracking.prepare_daily_files")
            raise NotReady
        if outlook.opening is None:
            why = f" {outlook.obstacle}" if self.viewer.is_insider else ""
            raise NoFile(f"{self.index} has no next opening: it has ended, or can't go on as its data stands.{why}")
        return outlook
