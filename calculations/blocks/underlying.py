"""Bases that follow one series: an outside index, or another index of ours."""

from abc import abstractmethod
from collections.abc import Iterable
from datetime import date
from typing import Literal

import numpy as np

from calculations.arrays import Days, day_at
from calculations.blocks.block import Base, BlockState, Context, Saved, Track
from calculations.blocks.fields import IndexCode, Name, Need
from calculations.blocks.repricing import note_repricings
from calculations.blocks.suspects import note_suspect_moves
from calculations.market.events import REPRICING
from calculations.market.fixings import major_currency
from calculations.market.pricing import Pricing
from calculations.working import Holding


class _State(BlockState):
    series: str
    currency: str
    level: float


class _Underlying(Base):
    @property
    @abstractmethod
    def series(self) -> str: ...

    def instruments(self, market: object, first: date, last: date) -> Iterable[str]:
        return [self.series]

    def advance(self, context: Context, days: Days, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        state = _State.restore(saved)
        if state and state.series != self.series:
            state = None
        currency = (
            state.currency if state else major_currency(context.quotes.listing(self.series, day_at(days, 0)).currency)
        )
        pricing = Pricing(context.quotes, days, [self.series], currency)
        note_repricings(context, pricing, "a plain underlying")
        for events in pricing.events.values():
            for event in events:
                if event.type not in ("dividend", REPRICING):
                    raise event.refusal("can't be applied to a plain underlying. Hold it in a basket instead.")
        holding = Holding(pricing, 0, len(days), np.zeros(1, np.intp), np.ones(1))
        levels = holding.market_values()
        if state:
            levels[0] = state.level  # what was published, even if that close has been corrected since
        context.journal.holdings.append(holding)
        note_suspect_moves(context, pricing)
        track = Track(days, levels, currency, pricing.dated[:, 0] == days)
        return track, _State(series=self.series, currency=currency, level=levels[-1]).save()


class OutsideIndex(_Underlying):
    """The closes of one instrument in the price data, such as another provider's index."""

    title = "Underlying"
    block: Literal["instrument"]
    instrument: Name
    """Its id in the price data."""

    @property
    def series(self) -> str:
        return self.instrument

    def own_needs(self) -> Iterable[Need]:
        return [Need("prices", self.instrument)]

    def sentences(self) -> list[str]:
        return [f"The underlying is {self.instrument}, at its closes."]


class OwnIndex(_Underlying):
    """The unrounded levels of another index that is calculated here."""

    title = "Underlying"
    block: Literal["index"]
    index: IndexCode
    """Its code."""

    @property
    def series(self) -> str:
        return self.index

    def own_needs(self) -> Iterable[Need]:
        return [Need("index", self.index)]

    def sentences(self) -> list[str]:
        return [f"The underlying is the index {self.index}, at its unrounded levels."]
