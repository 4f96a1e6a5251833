"""The basket block: which shares are held, and when they change."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calculations.blocks.basket.book import ExitPolicy, Formula, ReturnType, Treatment
from calculations.blocks.basket.weighting import GivenWeights, PriceWeights, Weighting
from calculations.blocks.block import Base
from calculations.blocks.fields import Currency, Day, Need
from calculations.blocks.schedule import Schedule
from calculations.blocks.selection.lists import ComponentList, FixedComponents
from calculations.blocks.selection.optimised import OptimisedSelection
from calculations.blocks.selection.ranked import RankedSelection
from calculations.blocks.selection.replacements import Replacements
from calculations.blocks.selection.screens import MAX_SNAPSHOT_AGE_DAYS
from calculations.market.market import Market
from calculations.problems import suggestion

_DISTRIBUTIONS = {
    "price": "Special dividends are reinvested in full, and regular dividends are not.",
    "net": "Dividends are reinvested on their ex-date, net of the withholding tax of the payer's country.",
    "gross": "Dividends are reinvested in full on their ex-date.",
}
_EXITS = {
    "redistribute": "A component that merges, is delisted or is nationalised leaves at once, and its value is spread "
    "over the others.",
    "freeze": "A component that merges, is delisted or is nationalised stays at its last price until the next "
    "rebalance.",
}


class BasketRules(Base):
    title = "Basket"
    block: Literal["basket"]
    formula: Formula
    """How the level is kept through an event or rebalance: by scaling the shares, or by a divisor."""
    return_type: ReturnType
    """Whether regular dividends are left out, reinvested net of withholding tax, or reinvested in full."""
    exits: ExitPolicy = "redistribute"
    """Whether a merged, delisted or nationalised component leaves at once, or stays frozen until the next rebalance."""
    currency: Currency | None = None
    """The basket's currency, where an overlay converts or hedges it into the index's."""
    selection: Annotated[
        FixedComponents | ComponentList | RankedSelection | OptimisedSelection, Field(discriminator="method")
    ]
    """How the components are chosen."""
    weighting: Weighting
    """How they are weighted."""
    rebalance: Schedule | None = None
    """When selection and weights are renewed. Left out, that is only on a component list's own dates."""
    replacements: Replacements | None = None
    """Reviews in between, which only replace members. They need a ranked selection."""
    first_review: Day | None = None
    """The day of the review whose weights are bought at the start date's closes. Left out, that is the start date."""
    adoption: Literal["keep_level", "unscaled"] = "keep_level"
    """Whether shares that were fixed earlier are scaled to keep the level, or taken as they are, so that it steps."""
    snapshot_max_age_days: Annotated[int, Field(ge=0, le=MAX_SNAPSHOT_AGE_DAYS)] = 0
    """How many days older than its review a universe snapshot may be."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if isinstance(self.weighting, PriceWeights) and (self.formula, self.adoption) != ("divisor", "keep_level"):
            raise ValueError("is price-weighted, which needs formula: divisor and adoption: keep_level")
        if isinstance(self.selection, FixedComponents):
            given = {component.weight is not None for component in self.selection.components}
            if given != {isinstance(self.weighting, GivenWeights)}:
                raise ValueError(
                    "must give a weight for every component if the weighting is given, and for none if not"
                )
        elif isinstance(self.selection, RankedSelection) and isinstance(self.weighting, GivenWeights):
            raise ValueError("has a ranked selection, which gives no weights, so its weighting can't be given")
        if self.replacements:
            if not isinstance(self.selection, RankedSelection):
                raise ValueError("has replacements, which need a ranked selection")
            if self.replacements.schedule.fix_days_before:
                raise ValueError("has replacements with fix_days_before, but they take their value at adoption")
            screens = [screen.name for screen in self.selection.screens]
            for name in (name for name in self.replacements.leave_on if name not in screens):
                raise ValueError(f"has {name!r} in leave_on, which is none of its screens.{suggestion(name, screens)}")
        return self

    @property
    def treatment(self) -> Treatment:
        return Treatment(self.formula, self.return_type, self.exits, isinstance(self.weighting, PriceWeights))

    def own_needs(self) -> Iterable[Need]:
        return [Need("withholding")] if self.return_type == "net" else []

    def sentences(self) -> list[str]:
        sentences = [*self.selection.sentences(), self.weighting.sentence()]
        if self.rebalance:
            sentences.append(f"The basket is reviewed {self.rebalance.sentence()}")
        if self.adoption == "unscaled":
            sentences.append(
                "New shares are adopted as they were fixed, so on the next day the level steps by the difference "
                "between the two portfolios since the fixing."
            )
        elif self.rebalance and self.rebalance.fix_days_before:
            sentences.append("New shares are scaled as they are adopted, so that the level is kept.")
        sentences += self.replacements.sentences() if self.replacements else []
        if self.first_review:
            sentences.append(f"It starts with the weights of the review of {self.first_review}.")
        return [*sentences, _DISTRIBUTIONS[self.return_type], _EXITS[self.exits]]

    def formulas(self) -> list[str]:
        return ["level = Σ shares × close × FX" + (" / divisor" if self.formula == "divisor" else "")]

    def instruments(self, market: Market, first: date, last: date) -> Iterable[str]:
        successors = (replacement.other for replacement in market.records.replacements(date.min, last))
        return [*self.selection.candidates(market, first, last), *successors]
