"""The ways of taking names from an optimised portfolio."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from calculations.arrays import Days, Floats
from calculations.blocks.fields import Attribute, Currency, IndexCode, Need, Rule, Weight, listed, percent
from calculations.blocks.selection.review import Picked, Reviewing
from calculations.blocks.selection.screens import Where
from calculations.market.fixings import major_currency
from calculations.problems import Stop
from calculations.working import Decision


def log_returns(closes: Floats, days: Days, span: int) -> Floats:
    """Overlapping returns over `span` calculation days, each scaled to a year."""
    calendar_days = (days[span:] - days[:-span]).astype(float)
    returns: Floats = np.log(closes[span:] / closes[:-span]) * np.sqrt(365 / calendar_days)[:, None]
    return returns


def index_levels(reviewing: Reviewing, code: str, days: Days) -> Floats:
    levels = reviewing.history([code], days).closes
    if np.isnan(levels).any():
        raise Stop(reviewing.day, f"The review of {reviewing.day} needs the levels of {code} from {days[0]} on.")
    return levels


@dataclass(frozen=True)
class Optimum:
    """The candidates, by id, with their optimal weights, their scores and their adjusted closes."""

    names: list[str]
    weights: Floats
    scores: Floats
    negligible_weight: float
    days: Days
    closes: Floats
    return_days: int


class HighestWeights(Rule):
    """The names with the highest optimal weights. Ties go to the higher score."""

    rule: Literal["highest_weights"]
    count: Annotated[int, Field(ge=1)]
    """How many at most."""

    def sentence(self, negligible: str) -> str:
        return f"The {self.count} highest weights above {negligible} are selected, or all of them if there are fewer."

    def pick(self, reviewing: Reviewing, optimum: Optimum) -> Picked:
        names, decisions = {}, []
        for rank, column in enumerate(np.lexsort((-optimum.scores, -optimum.weights)).tolist(), start=1):
            name, weight = optimum.names[column], float(optimum.weights[column])
            counts = weight > optimum.negligible_weight
            if counts and rank <= self.count:
                names[name] = weight
            rule = "Highest weights" if counts else "Optimisation"
            decisions.append(Decision(name, name in names, rule, f"Its optimal weight is {weight:.4%}", rank))
        return Picked(names, tuple(decisions))


class Benchmark(Rule):
    """The index against which some of the names' betas are measured."""

    index: IndexCode
    """Its code."""
    where: Where
    """The names that it serves."""
    convert: bool = True
    """Whether their prices are first converted into its currency."""
    except_currencies: tuple[Currency, ...] = ()
    """Currencies that are left as they are even so."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("index", self.index)]

    def betas(self, reviewing: Reviewing, optimum: Optimum, names: list[str]) -> Floats:
        closes = optimum.closes[:, np.searchsorted(optimum.names, names)]
        if self.convert:
            quotes = reviewing.context.quotes
            history = reviewing.history(names, optimum.days, quotes.listing(self.index, reviewing.day).currency)
            exempt = [
                major_currency(quotes.listing(name, reviewing.day).currency) in self.except_currencies for name in names
            ]
            closes = closes * history.require(np.where(exempt, 1.0, history.fx), 0, np.arange(len(names)))
        returns, reference = (
            log_returns(levels, optimum.days, optimum.return_days)
            for levels in (closes, index_levels(reviewing, self.index, optimum.days))
        )
        reference = reference - reference.mean()
        betas: Floats = ((returns - returns.mean(axis=0)) * reference).sum(axis=0) / (reference**2).sum()
        return betas


class LargeHighBeta(Rule):
    """The names that the optimum leaves out, and that rank near the top by both size and beta."""

    rule: Literal["large_high_beta"]
    size: Attribute
    """The column of the universe that measures size."""
    benchmarks: Annotated[tuple[Benchmark, ...], Field(min_length=1)]
    """A name's beta is against the first of these that serves it."""
    top: Weight
    """The part of all candidates, rounded up, within which a name must rank on both."""
    step: Weight
    """By how much that part is widened each time."""
    at_least: Annotated[int, Field(ge=1)]
    """It is widened until there are this many names."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.size)]

    def sentence(self, negligible: str) -> str:
        return (
            f"Selected are the names with a weight of at most {negligible} that rank in the top {percent(self.top)} by "
            f"both {self.size} and beta. That part widens by {percent(self.step)} at a time until there are "
            f"{self.at_least}. Beta is against {listed((mark.index for mark in self.benchmarks), 'or')}."
        )

    def pick(self, reviewing: Reviewing, optimum: Optimum) -> Picked:
        betas = self._betas(reviewing, optimum)
        by_size, by_beta = (
            {name: rank for rank, name in enumerate(ranking, start=1)}
            for ranking in (
                reviewing.snapshot.ranked(betas, self.size),
                sorted(betas, key=lambda name: (-betas[name], name)),
            )
        )
        worse_rank = {name: max(by_size[name], by_beta[name]) for name in optimum.names}
        weights = dict(zip(optimum.names, optimum.weights.tolist(), strict=True))
        left_out = sorted(worse_rank[name] for name in weights if weights[name] <= optimum.negligible_weight)
        needed = left_out[self.at_least - 1] if len(left_out) >= self.at_least else len(weights)
        # The cut is rounded up, so it reaches that rank as soon as the part is past the rank before.
        steps = max(0, math.floor(round(((needed - 1) / len(weights) - self.top) / self.step, 9)) + 1)
        top = round(self.top + steps * self.step, 12)
        cut = max(needed, math.ceil(round(top * len(weights), 9)))
        decisions = []
        for name, weight in weights.items():
            if weight > optimum.negligible_weight:
                decisions.append(
                    Decision(name, False, "Optimisation", f"Its optimal weight is {weight:.4%}", worse_rank[name])
                )
            else:
                detail = f"Number {by_size[name]} by size, {by_beta[name]} by beta ({betas[name]:.2f}), cut at {cut}"
                decisions.append(Decision(name, worse_rank[name] <= cut, "Size and beta", detail, worse_rank[name]))
        names = dict.fromkeys(decision.instrument for decision in decisions if decision.selected)
        return Picked(names, tuple(decisions), {"top_part": top})

    def _betas(self, reviewing: Reviewing, optimum: Optimum) -> dict[str, float]:
        betas: dict[str, float] = {}
        for benchmark in self.benchmarks:
            unserved = [name for name in optimum.names if name not in betas]
            if names := benchmark.where.matching(reviewing.snapshot, unserved):
                betas |= zip(names, benchmark.betas(reviewing, optimum, names).tolist(), strict=True)
        for name in (name for name in optimum.names if name not in betas):
            raise reviewing.snapshot.refusal(name, "has no benchmark for its beta.")
        return betas
