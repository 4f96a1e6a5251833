"""The day's return, block by block from the inside out, and each block's formula with the day's numbers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.template.defaultfilters import pluralize

from calculations.blocks.block import Overlay
from calculations.blocks.overlays.daily import CurrencyConversion, Decrement, ExcessReturn, Leverage
from calculations.blocks.overlays.hedge import CurrencyHedge
from calculations.blocks.overlays.legs import Interest
from calculations.blocks.overlays.volatility import VolatilityControl
from governance.publication.models import Level
from indexsite.accounting.explanation.components import Component
from indexsite.accounting.explanation.day import Day
from indexsite.filters import amount, percent

_NOISE, _NAMED = 1e-9, 5
_HIDDEN = "…"


@dataclass(frozen=True)
class Term:
    label: str
    effect: float


@dataclass(frozen=True)
class Step:
    """Its terms add up to its change."""

    title: str
    change: float | None
    terms: list[Term]
    formulas: list[str]
    working: list[str]


def is_comparable(day: Day) -> bool:
    """Not on the first day, nor where an amendment has just put other blocks in place."""
    if day.previous is None:
        return False
    old, new = day.rules_of(day.previous), day.rules
    return [(b.title, getattr(b, "series", "")) for b in old.blocks] == [
        (b.title, getattr(b, "series", "")) for b in new.blocks
    ]


def steps(
    day: Day, change: float | None, components: list[Component], rates: Mapping[str, float | None]
) -> Iterator[Step]:
    """`change` is the base's, and None if the day can't be compared with the one before."""
    yield _base(day, change, components)
    for place, overlay in enumerate(day.rules.overlays):
        if day.previous and change is not None:
            yield _Overlay(day, day.previous, place, rates).step()
        else:
            yield Step(overlay.title, None, [], overlay.formulas(), [])


def _base(day: Day, change: float | None, components: list[Component]) -> Step:
    base, held, working = day.rules.base, day.held, []
    if day.follows_one_series:
        value = _number(held.level) if day.sees_underlying else _HIDDEN
        shown = change if components[0].change is not None else None
        return Step(f"{base.title}: {components[0].name}", shown, [], [], [f"U = {value}"])
    terms = [Term(line.name, line.contribution) for line in components if line.contribution is not None]
    if len(terms) > _NAMED + 1:
        rest = terms[_NAMED:]
        terms[_NAMED:] = [Term(f"The other {len(rest)} components", math.fsum(term.effect for term in rest))]
    if terms and change is not None and abs(left := change - math.fsum(term.effect for term in terms)) > _NOISE:
        terms.append(Term("Components that came or went, payouts and steps at a rebalance", left))
    if day.sees_prices:
        products = [" × ".join(map(_number, (line.shares, line.price, line.fx))) for line in components[:3]]
        total = " + ".join(products + ([f"{len(components) - 3} more"] if len(components) > 3 else []))
        total = total if held.divisor == 1 else f"({total}) / {_number(held.divisor)}"
        working.append(f"{total} = {_number(held.level)}")
    return Step(base.title, change, terms, base.formulas(), working)


class _Overlay:
    """Interest is what the other terms leave over, so that the terms need no vendor's rate and always add up."""

    def __init__(self, day: Day, previous: Level, place: int, rates: Mapping[str, float | None]) -> None:
        self.day, self.previous, self.place, self.rates = day, previous, place, rates
        self.overlay: Overlay = day.rules.overlays[place]
        self.is_outermost = place == len(day.rules.overlays) - 1
        self.below, self.below_before = (self._underlying(level, place) for level in (day.level, previous))
        self.own, self.own_before = self._own(day.level), self._own(previous)
        self.days = (day.level.day - previous.day).days

    def step(self) -> Step:
        overlay, change = self.overlay, self.own / self.own_before - 1
        outer = self.day.rules.overlays[self.place + 1 : self.place + 2]
        if outer and isinstance(outer[0], CurrencyHedge):  # which stores this block's level only as converted
            return Step(overlay.title, None, [], overlay.formulas(), [])
        terms, remainder, formula = self._parts()
        left = change - math.fsum(term.effect for term in terms)
        if remainder or abs(left) > _NOISE:
            terms.insert(1, Term(remainder or "Other", left))
        working = [f"{formula} = {self._level(self.own, is_outermost=self.is_outermost)}"] if formula else []
        return Step(overlay.title, change, terms, overlay.formulas(), working)

    def _parts(self) -> tuple[list[Term], str, str]:
        """The terms that are known, the name of what they leave over, and the formula with its numbers."""
        overlay, move = self.overlay, self.below / self.below_before - 1
        start = self._level(self.own_before, is_outermost=self.is_outermost)
        ratio, plain = f"{self._level(self.below)} / {self._level(self.below_before)}", Term("The underlying", move)
        year_days = getattr(overlay, "year_days", 360)
        fraction, accrual = self.days / year_days, f"{self.days}/{year_days}"
        period = f"{self.days} day{pluralize(self.days)}"
        match overlay:
            case VolatilityControl():
                exposure = self._figure(self.day.level, "exposure_applied")
                terms = [Term(f"An exposure of {percent(exposure, 1)} to the underlying", exposure * move)]
                inner = f" − {self._rate(overlay.financing)} × {accrual}" if overlay.financing else ""
                rest = f" + (1 − {_number(exposure)}) × {self._rate(overlay.cash)} × {accrual}" if overlay.cash else ""
                if overlay.fee:
                    terms.append(
                        Term(f"The fee of {percent(overlay.fee)} a year for {period}", -overlay.fee * fraction)
                    )
                    rest += f" − {_percent(overlay.fee)} × {accrual}"
                interest = f"Interest for {period}" if overlay.financing or overlay.cash else ""
                return terms, interest, f"{start} × (1 + {_number(exposure)} × ({ratio} − 1{inner}){rest})"
            case ExcessReturn():
                formula = f"{start} × ({ratio} − {self._rate(overlay.financing)} × {accrual})"
                return [plain], f"Interest for {period}", formula
            case Decrement():
                points = f"{start} × {ratio} − {_number(overlay.points)} × {accrual}"
                fee = f"{start} × ({ratio} − {_percent(overlay.fee or 0)} × {accrual})"
                return [plain], f"The decrement for {period}", points if overlay.points else fee
            case Leverage():
                factor, cost = _number(overlay.factor), overlay.factor * overlay.borrowing_fee
                terms = [Term(f"{factor} times the underlying", overlay.factor * move)]
                terms += [Term(f"The borrowing fee for {period}", cost * fraction)] if cost else []
                rest = f" + (1 − {factor}) × {self._rate(overlay.cash)} × {accrual}" if overlay.cash else ""
                rest += f" − {_percent(-cost)} × {accrual}" if cost else ""
                interest = f"Interest for {period}" if overlay.cash else ""
                return terms, interest, f"{start} × (1 + {factor} × ({ratio} − 1){rest})"
            case CurrencyConversion():
                rates = (self._figure(level, "fx_rate") for level in (self.day.level, self.previous))
                fx = " / ".join(_number(rate) if self.day.sees_prices else _HIDDEN for rate in rates)
                return [plain], "The exchange rate", f"{start} × {ratio} × {fx}"
        return [Term(f"The underlying, in {self.day.index.currency}", move)], "The hedge", self._hedge_formula()

    def _hedge_formula(self) -> str:
        """The last roll is not stored with a level, but it is the one earlier close that the formula fits."""
        impact = self._figure(self.day.level, "hedge_impact")
        earlier = self.day.index.levels.filter(day__lt=self.day.level.day).latest_revisions().reverse()
        for roll in earlier[:270].iterator(30):
            own, below = self._own(roll), self._underlying(roll, self.place)
            if math.isclose(own * (self.below / below + impact), self.own, rel_tol=1e-12):
                start = self._level(own, is_outermost=self.is_outermost)
                ratio = f"{self._level(self.below)} / {self._level(below)}"
                sign = "−" if impact < 0 else "+"
                return f"Since the roll of {roll.day}: {start} × ({ratio} {sign} {_number(abs(impact))})"
        return ""

    def _own(self, level: Level) -> float:
        return level.unrounded if self.is_outermost else self._underlying(level, self.place + 1)

    def _underlying(self, level: Level, place: int) -> float:
        return float(level.working["figures"].get("outer_" * place + "underlying", math.nan))

    def _figure(self, level: Level, name: str) -> float:
        same_kind = sum(type(other) is type(self.overlay) for other in self.day.rules.overlays[: self.place])
        return float(level.working["figures"]["outer_" * same_kind + name])

    def _level(self, value: float, *, is_outermost: bool = False) -> str:
        # Converted, an underlying's level gives the exchange rate away.
        is_plain = self.day.sees_underlying and (self.day.sees_prices or not isinstance(self.overlay, CurrencyHedge))
        return _number(value) if is_outermost or is_plain else _HIDDEN

    def _rate(self, interest: Interest) -> str:
        fixing = self.rates.get(interest.rate)
        return interest.rate if fixing is None else _percent(fixing / 100 + interest.spread)


def _number(value: float | None) -> str:
    return amount(value, 10).replace("-", "−")


def _percent(fraction: float) -> str:
    return f"{_number(fraction * 100)}%"
