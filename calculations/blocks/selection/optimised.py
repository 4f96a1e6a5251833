"""Selection from the portfolio that has the highest score, such as yield, within a limit on its volatility."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from calculations.arrays import Days, Floats
from calculations.blocks.fields import Attribute, IndexCode, Multiple, Need, Proportion, Rule, Weight, percent
from calculations.blocks.selection import solver
from calculations.blocks.selection.optimum import HighestWeights, LargeHighBeta, Optimum, index_levels, log_returns
from calculations.blocks.selection.review import Picked, Reviewing, adjusted_closes
from calculations.blocks.selection.screens import ScreenedSelection
from calculations.problems import Stop
from calculations.rounding import round_quotes
from calculations.working import Decision


class VolatilityLimit(Rule):
    """A limit relative to another index's volatility, which is relaxed step by step until it can be met."""

    reference: IndexCode
    """That index."""
    returns: Annotated[int, Field(ge=2, le=1000)]
    """Its volatility is the root of this many squared returns, summed and divided by one fewer."""
    first: Multiple
    """The part of that volatility that is tried first."""
    step: Weight
    """By how much it is raised each time."""
    last: Multiple
    """The highest that is tried. If that fails too, the basket keeps its shares."""

    @model_validator(mode="after")
    def _has_few_steps(self) -> Self:
        if not 0 <= (self.last - self.first) / self.step <= 1000:
            raise ValueError("must go up from first to last, in at most 1,000 steps")
        return self

    def own_needs(self) -> Iterable[Need]:
        return [Need("index", self.reference)]

    @property
    def steps(self) -> list[float]:
        count = math.floor(round((self.last - self.first) / self.step, 9)) + 1
        return [round(self.first + place * self.step, 12) for place in range(count)]


@dataclass(frozen=True)
class _Solution:
    weights: Floats | None
    figures: dict[str, float]


class OptimisedSelection(ScreenedSelection):
    """Finds the long-only weights with the highest score within a volatility limit, and takes names by them."""

    method: Literal["optimised"]
    maximise: Attribute
    """The column of the universe whose weighted sum is maximised."""
    max_weight: Weight
    """The most that one name may weigh in the optimum."""
    returns: Annotated[int, Field(ge=2, le=1000)]
    """The number of overlapping returns behind the covariances and betas. Names with less history are out."""
    return_days: Annotated[int, Field(ge=1, le=30)] = 1
    """The calculation days that one return spans. Each is scaled to 365 calendar days."""
    volatility_limit: VolatilityLimit
    """The limit."""
    weight_decimals: Annotated[int, Field(ge=2, le=8)] = 6
    """The decimals to which the optimal weights are rounded, as fractions."""
    negligible_weight: Proportion = 0.0001
    """An optimal weight up to this counts as none."""
    take: Annotated[HighestWeights | LargeHighBeta, Field(discriminator="rule")]
    """Which names are then selected."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("universe", self.maximise)]

    def sentences(self) -> list[str]:
        limit = self.volatility_limit
        return [
            *self.screening_sentences(),
            f"Among the names with {self.returns} returns over {self.return_days} calculation days each, the review "
            f"finds the weights of at most {percent(self.max_weight)} that give the highest {self.maximise}.",
            f"Their volatility may be {percent(limit.first)} of that of {limit.reference}, over {limit.returns} "
            f"returns. Where no weights meet that, it is raised by {percent(limit.step)} at a time. If "
            f"{percent(limit.last)} fails too, the basket keeps its shares and the committee is told.",
            self.take.sentence(percent(self.negligible_weight)),
        ]

    def pick(self, reviewing: Reviewing) -> Picked:
        screened, decisions = self.screen(reviewing)
        days = reviewing.last_days(self.returns + self.return_days)
        history = reviewing.history(screened, days)
        seasoned = ~np.isnat(history.dated[0])
        names = [name for name, priced in zip(history.names, seasoned, strict=True) if priced]
        for name in set(screened) - set(names):
            decisions[name] = Decision(name, False, "Price history", f"It has no close on or before {days[0]}")
        closes = adjusted_closes(history)[:, seasoned]
        scores = reviewing.snapshot.numbers(names, self.maximise)
        solution = self._solution(reviewing, log_returns(closes, days, self.return_days), scores)
        figures = {"candidates": len(names)} | solution.figures
        if solution.weights is None:
            failure = self._failure(len(names), solution.figures)
            decisions |= {name: Decision(name, False, "Volatility limit", failure) for name in names}
            kept = (decisions[name]._replace(selected=name in reviewing.members) for name in sorted(decisions))
            return Picked({}, tuple(kept), figures, failure)
        optimum = Optimum(names, solution.weights, scores, self.negligible_weight, days, closes, self.return_days)
        picked = self.take.pick(reviewing, optimum)
        everyone = tuple(sorted((*decisions.values(), *picked.decisions)))
        return replace(picked, decisions=everyone, figures=figures | dict(picked.figures))

    def _solution(self, reviewing: Reviewing, returns: Floats, scores: Floats) -> _Solution:
        limit = self.volatility_limit
        days: Days = reviewing.last_days(limit.returns + self.return_days)
        reference = log_returns(index_levels(reviewing, limit.reference, days), days, self.return_days)
        volatility = math.sqrt((reference**2).sum() / (limit.returns - 1))
        key = returns.tobytes(), scores.tobytes(), volatility, limit, self.max_weight, self.weight_decimals
        try:
            return reviewing.context.market.shared(hash(key), lambda: self._solve(returns, scores, volatility))
        except solver.SolverFailure as failure:
            cause = f"The solver failed at the review of {reviewing.day} ({failure})."
            raise Stop(reviewing.day, f"{cause} That doesn't mean that the limit can't be met.") from failure

    def _solve(self, returns: Floats, scores: Floats, reference_volatility: float) -> _Solution:
        figures = {"reference_volatility": reference_volatility}
        if round(len(scores) * self.max_weight, 9) < 1:
            return _Solution(None, figures)
        deviations = (returns - returns.mean(axis=0)) / math.sqrt(len(returns))
        # Feasibility is read off the least volatile portfolio, never off a solver's verdict.
        lowest = figures["lowest_volatility"] = solver.lowest_volatility(deviations, self.max_weight)
        step = next((step for step in self.volatility_limit.steps if step * reference_volatility >= lowest), None)
        if step is None:
            return _Solution(None, figures)
        weights = solver.highest_score(deviations, self.max_weight, scores, step * reference_volatility)
        figures |= {"limit_used": step, "optimal_score": float(weights @ scores)}
        return _Solution(round_quotes(weights, self.weight_decimals), figures)

    def _failure(self, candidates: int, figures: dict[str, float]) -> str:
        if "lowest_volatility" not in figures:
            return f"{candidates} candidates of at most {percent(self.max_weight)} each can't add up to 100%"
        highest = self.volatility_limit.steps[-1] * figures["reference_volatility"]
        return f"The lowest possible volatility is {figures['lowest_volatility']:.2%}, and the limit {highest:.2%}"
