"""Interest that an overlay earns or pays."""

from collections.abc import Iterable
from typing import Annotated, Literal

import numpy as np

from calculations.arrays import Floats, day_at
from calculations.blocks.block import Context, Track
from calculations.blocks.fields import Day, Name, Need, Rule, Spread, WholeNumber, percent
from calculations.market.fixings import interest_rates
from calculations.problems import Stop

YearDays = Annotated[Literal[360, 365], WholeNumber]


def day_count_formula(year_days: int) -> str:
    return f"DCF = calendar days from t−1 to t, divided by {year_days}"


class Interest(Rule):
    """A money-market rate, taken as of the previous calculation day."""

    rate: Name
    """Its series in the rates data."""
    spread: Spread = 0.0
    """Percentage points that are added to it."""
    ends_on: Day | None = None
    """The last day of a discontinued rate. The index has no later level until it is amended."""

    def own_needs(self) -> Iterable[Need]:
        return [Need("rates", self.rate)]

    def words(self) -> str:
        spread = f" {'plus' if self.spread > 0 else 'minus'} {percent(abs(self.spread))}" if self.spread else ""
        return self.rate + spread + (f" (which ends on {self.ends_on})" if self.ends_on else "")

    def yearly(self, context: Context, track: Track) -> Floats:
        """The rate that accrues up to each day after the anchor, as a fraction a year."""
        fixed_on, used_on = track.days[:-1], track.days[1:]
        if self.ends_on and len(late := used_on[used_on > np.datetime64(self.ends_on)]):
            cause = f"The rate {self.rate} ended on {self.ends_on}."
            raise Stop(day_at(late, 0), f"{cause} Later levels need an amendment that names its successor.")
        max_age = context.quotes.fx.max_age
        fixings = interest_rates(context.market.dataset.rates, self.rate, fixed_on, used_on, max_age)
        context.journal.note_rate(fixings, used_on)
        return fixings.values / 100 + self.spread
