"""A basket of funds at constant weights, which a fund's split into a side pocket can change."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from calculations.arrays import Days, Floats, row_from
from calculations.blocks.block import Base, BlockState, Context, Saved, Track, chained
from calculations.blocks.fields import Currency, Day, Name, Need, Rule, Weight, listed, number, percent
from calculations.blocks.repricing import note_repricings
from calculations.blocks.suspects import note_suspect_moves
from calculations.market.events import EXITS, PAYOUTS, SPIN_OFFS
from calculations.market.pricing import Pricing
from calculations.working import AppliedEvent, Holding


class SidePocket(Rule):
    """The part of a fund that was split off to hold its illiquid assets."""

    instrument: Name
    """Its id in the price data."""
    split_date: Day
    """The first day on which the parent's NAV is without it."""
    weight: Weight
    """Its weight in the basket at the split, which comes out of the fund's."""


class Fund(Rule):
    """One fund of the basket."""

    instrument: Name
    """Its id in the price data."""
    weight: Weight
    """Its weight, together with that of its side pocket."""
    side_pocket: SidePocket | None = None
    """The side pocket, if it has split into two."""

    @model_validator(mode="after")
    def _outweighs_its_pocket(self) -> Self:
        if self.side_pocket and self.side_pocket.weight >= self.weight:
            raise ValueError("must weigh more than its side pocket, whose weight is part of its own")
        return self

    @property
    def lines(self) -> list[str]:
        return [self.instrument, self.side_pocket.instrument] if self.side_pocket else [self.instrument]

    def own_needs(self) -> Iterable[Need]:
        return [Need("prices", name) for name in self.lines]


class FundSize(Rule):
    """An amount of assets under management."""

    amount: Annotated[float, Field(gt=0)]
    """The amount."""
    currency: Currency
    """Its currency."""


class _State(BlockState):
    level: float
    parents_level: float
    navs: dict[str, float]
    # A side pocket's part of its pair's weight, for those that have split off.
    pocket_parts: dict[str, float]


class FundBasket(Base):
    """Funds whose weights are restored at every close."""

    title = "Fund basket"
    block: Literal["fund_basket"]
    funds: Annotated[tuple[Fund, ...], Field(min_length=1)]
    """The funds. Their weights add up to 100%."""
    volatility_from: Literal["parents", "all"] = "parents"
    """Whether a volatility control above it looks at the parent funds alone, at their full weights, or at all lines."""

    minimum_size: FundSize | None = None
    """A fund whose latest size is below this raises a disruption event for the committee."""

    @model_validator(mode="after")
    def _is_fully_invested(self) -> Self:
        if not math.isclose(total := sum(fund.weight for fund in self.funds), 1, abs_tol=1e-9):
            raise ValueError(f"has weights that add up to {percent(round(total, 10))}, not 100%")
        if len(set(self._lines)) < len(self._lines):
            raise ValueError("names a fund twice")
        return self

    @property
    def _lines(self) -> list[str]:
        return [name for fund in self.funds for name in fund.lines]

    def sentences(self) -> list[str]:
        funds = listed(f"{fund.instrument} ({percent(fund.weight)})" for fund in self.funds)
        sentences = [f"The basket holds {funds}, and goes back to those weights at every close."]
        pockets = [(fund, fund.side_pocket) for fund in self.funds if fund.side_pocket]
        sentences += [
            f"On {pocket.split_date}, {percent(pocket.weight)} of the basket moves from {fund.instrument} into its "
            f"side pocket {pocket.instrument}, which is valued at its last known NAV."
            for fund, pocket in pockets
        ]
        if pockets:
            sentences.append(
                "A side pocket's payout counts in that day's return. The pair's weight is then shared out by their "
                "two NAVs, and after the last payout the parent has all of it."
            )
            if self.volatility_from == "parents":
                sentences.append("Volatility is measured on the parent funds alone, at their full weights.")
        if size := self.minimum_size:
            sentences.append(f"A fund with less than {size.currency} {number(size.amount)} is put to the committee.")
        return sentences

    def formulas(self) -> list[str]:
        return ["U(t) = U(t−1) × Σ weight(t−1) × NAV(t) / NAV(t−1)"]

    def instruments(self, market: object, first: date, last: date) -> Iterable[str]:
        return [fund.instrument for fund in self.funds]

    def advance(self, context: Context, days: Days, saved: Saved | None, level: float) -> tuple[Track, Saved]:
        state = _State.restore(saved) or _State(level=level, parents_level=level, navs={}, pocket_parts={})
        pricing = Pricing(context.quotes, days, self._lines, context.currency)
        note_repricings(context, pricing, "a fund basket")
        navs = pricing.values.copy()
        for name in state.navs.keys() & pricing.columns.keys():
            navs[0, pricing.columns[name]] = state.navs[name]
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = navs[1:] / navs[:-1] * pricing.event_effects("dividend", *PAYOUTS)[1:]
        weights, parent_weights = np.zeros(navs.shape), np.zeros(len(pricing.names))
        for fund in self.funds:
            parent = pricing.columns[fund.instrument]
            weights[:, parent] = parent_weights[parent] = fund.weight
            if fund.side_pocket:
                parts = _pocket_parts(context, pricing, fund, fund.side_pocket, state, navs, growth)
                weights[:, pricing.columns[fund.side_pocket.instrument]] = fund.weight * parts
                weights[:, parent] = fund.weight * (1 - parts)
        _refuse_what_funds_cannot_follow(pricing, weights)
        written_off = pricing.repriced & (navs == 0)  # no weight can be restored at that price
        pricing.require(np.where(weights > 0, np.where(written_off, np.nan, navs), 0), 0, np.arange(len(pricing.names)))
        levels = chained(state.level, _weighted(growth, weights[:-1]))
        parents = chained(state.parents_level, _weighted(growth, parent_weights))
        for row in range(len(days)):
            held = np.flatnonzero(weights[row])
            units = weights[row, held] * levels[row] / navs[row, held]
            context.journal.holdings.append(Holding(pricing, row, row + 1, held, units))
        note_suspect_moves(context, pricing)
        risk_levels = None
        if self.volatility_from == "parents" and any(fund.side_pocket for fund in self.funds):
            risk_levels = parents
            context.journal.note_figures(days, volatility_basket=parents)
        state.level, state.parents_level = levels[-1], parents[-1]
        state.navs = {pricing.names[column]: float(navs[-1, column]) for column in np.flatnonzero(weights[-1])}
        return Track(days, levels, context.currency, np.ones(len(days), bool), risk_levels), state.save()


def _weighted(growth: Floats, weights: Floats) -> Floats:
    sums: Floats = (np.where(weights > 0, growth, 0) * weights).sum(axis=1)
    return sums


def _pocket_parts(
    context: Context, pricing: Pricing, fund: Fund, pocket: SidePocket, state: _State, navs: Floats, growth: Floats
) -> Floats:
    """The pocket's part of the pair at each close. Puts the split and the payouts into `growth`."""
    parts = np.zeros(len(navs))
    parent, own = pricing.columns[fund.instrument], pricing.columns[pocket.instrument]
    split = row_from(pricing.days, pocket.split_date)
    if split == len(navs):
        return parts
    parts[split:] = state.pocket_parts.get(pocket.instrument, pocket.weight / fund.weight)
    if split:
        growth[split - 1, parent] /= 1 - parts[split]
    for row, events in pricing.events.items():
        payouts = [event for event in events if event.instrument == pocket.instrument and event.type in PAYOUTS]
        if not payouts or row <= split or not parts[row - 1]:
            continue
        if any(event.type == "side_pocket_closed" for event in payouts):
            navs[row:, own] = 0
        paid = sum(context.quotes.worth(event, pricing.day(row - 1)) for event in payouts) * pricing.fx[row, own]
        growth[row - 1, own] = (navs[row, own] + paid) / navs[row - 1, own]
        parts[row:] = navs[row, own] / (navs[row, own] + navs[row, parent])
        before, after = navs[row - 1 : row + 1, own].tolist()
        applied = context.journal.events.setdefault(pricing.day(row), [])
        applied += [AppliedEvent(pricing.day(row), event, before, after) for event in payouts]
    state.pocket_parts[pocket.instrument] = parts[-1]
    return parts


def _refuse_what_funds_cannot_follow(pricing: Pricing, weights: Floats) -> None:
    for row, events in pricing.events.items():
        for event in events:
            if event.type in EXITS | SPIN_OFFS and weights[row - 1, pricing.columns[event.instrument]]:
                raise event.refusal("has no rule in a fund basket. It needs an amendment of the index.")
