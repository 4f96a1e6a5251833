"""The base of every rule in a definition, and the kinds of value that rules share."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    WithJsonSchema,
)

from calculations.arrays import YEARS
from calculations.blocks.descriptions import field_descriptions
from calculations.market.dataset import INDEX_CODE

_PERCENT = r"^[-+]?\d+(\.\d+)? ?%$"


class Need(NamedTuple):
    """Data that an index can't be calculated without."""

    kind: Literal["prices", "index", "rates", "fx", "withholding", "components", "universe"]
    name: str = ""

    def words(self) -> str:
        return {
            "prices": "the closes of {}",
            "index": "the levels of the index {}",
            "rates": "the rate {}",
            "fx": "spot and one-month forward rates for {}",
            "withholding": "withholding tax rates",
            "components": "the component list {}",
            "universe": "the universe column {}",
        }[self.kind].format(self.name)


class Rule(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for name, description in field_descriptions(cls).items():
            cls.model_fields[name].description = description

    def needs(self) -> set[Need]:
        """What this rule and those inside it read."""
        return set(self.own_needs()).union(*(rule.needs() for rule in self._inner_rules()))

    def own_needs(self) -> Iterable[Need]:
        return ()

    def follows_exchanges(self) -> bool:
        """Whether this rule or one inside it depends on the days on which exchanges are open."""
        own = getattr(self, "exchanges", ()) or getattr(self, "wait_for_exchanges", False)
        return bool(own) or any(rule.follows_exchanges() for rule in self._inner_rules())

    def _inner_rules(self) -> Iterator["Rule"]:
        for _, value in self:
            yield from (item for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Rule))


def percent(fraction: float) -> str:
    return f"{(Decimal(repr(fraction)) * 100).normalize():f}%"


def number(value: float) -> str:
    return f"{Decimal(repr(value)).normalize():,f}"


def ordinal(place: int) -> str:
    return ("first", "second", "third", "fourth", "fifth")[place - 1]


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + ("" if count == 1 else "s")


def listed(words: Iterable[object], last: str = "and") -> str:
    *rest, final = map(str, words)
    return f"{', '.join(rest)} {last} {final}" if rest else final


def percentage(low: float | None = None, high: float | None = None, *, above: bool = False) -> BeforeValidator:
    """Reads "12%" as 0.12. A bare number is refused, since 12 and 0.12 could each be meant either way."""
    limits = [f"{'above' if above else 'at least'} {percent(low)}"] if low is not None else []
    limits += [f"at most {percent(high)}"] if high is not None else []

    def parse(text: Any) -> float:
        if not (isinstance(text, str) and re.match(_PERCENT, text)):
            raise ValueError("must be a percentage with its sign, such as 12%")
        fraction = float(Decimal(text.rstrip(" %")) / 100)
        too_low = low is not None and (fraction <= low if above else fraction < low)
        if too_low or (high is not None and fraction > high):
            raise ValueError(f"must be {listed(limits)}")
        return fraction

    return BeforeValidator(parse)


def matching(pattern: str, what: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"must be {what}")
        return text

    return AfterValidator(check)


def _iso_day(value: Any) -> date:
    if isinstance(value, date):
        return value
    try:
        day = date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("must be a date written as 2024-12-31") from None
    if day.year not in YEARS:
        raise ValueError(f"must be a date between {YEARS[0]} and {YEARS[-1]}")
    return day


# A definition's values arrive as text, which pydantic doesn't turn into numbers to compare it with a Literal.
WholeNumber = BeforeValidator(lambda value: int(value) if re.fullmatch(r"[0-9]{1,9}", str(value)) else value)

_Percent = Annotated[float, PlainSerializer(percent), WithJsonSchema({"type": "string", "pattern": _PERCENT})]
Spread = Annotated[_Percent, percentage(-1.0, 1.0)]
Proportion = Annotated[_Percent, percentage(0.0, 1.0)]
Weight = Annotated[_Percent, percentage(0.0, 1.0, above=True)]
Multiple = Annotated[_Percent, percentage(0.0, 10.0, above=True)]

Day = Annotated[date, BeforeValidator(_iso_day)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Values = Annotated[tuple[Name, ...], Field(min_length=1)]
Attribute = Annotated[str, Field(min_length=1), AfterValidator(str.lower)]
Currency = Annotated[str, matching("[A-Z]{3}", "a currency code in capitals, such as USD")]
Exchange = Annotated[str, matching("[A-Z0-9]{4}", "an exchange's MIC in capitals, such as XNYS")]
IndexCode = Annotated[str, matching(*INDEX_CODE)]
