"""The rules of a family of indices, and their dated versions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, model_validator

from calculations.blocks.basket.run import Basket
from calculations.blocks.block import Block
from calculations.blocks.calendar import Calendar
from calculations.blocks.fields import (
    Currency,
    Day,
    IndexCode,
    Multiple,
    Name,
    Need,
    Rule,
    counted,
    matching,
    number,
    percent,
)
from calculations.blocks.fund_basket import FundBasket
from calculations.blocks.overlays.daily import CurrencyConversion, Decrement, ExcessReturn, Leverage
from calculations.blocks.overlays.hedge import CurrencyHedge
from calculations.blocks.overlays.volatility import VolatilityControl
from calculations.blocks.underlying import OutsideIndex, OwnIndex
from calculations.problems import suggestion

FORMAT = 1

AnyBase = Annotated[Basket | FundBasket | OutsideIndex | OwnIndex, Field(discriminator="block")]
AnyOverlay = Annotated[
    VolatilityControl | ExcessReturn | Decrement | Leverage | CurrencyConversion | CurrencyHedge,
    Field(discriminator="block"),
]
Text = Annotated[str, Field(max_length=5000)]
Decimals = Annotated[int, Field(ge=0, le=10)]
TimeOfDay = Annotated[str, matching(r"([01]\d|2[0-3]):[0-5]\d", "a time of day such as 22:30")]


def _time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"must be a time zone such as Europe/Berlin.{suggestion(name, available_timezones())}"
        ) from None
    return name


def _isin(code: str) -> str:
    from stdnum import isin

    if not isin.is_valid(code):
        raise ValueError("must be an ISIN with the right check digit")
    return str(isin.compact(code))


class Start(Rule):
    """The index's first level."""

    date: Day
    """Its day, which must be a calculation day."""
    level: Annotated[float, Field(gt=0, le=1e9)]
    """The level."""


class Rounding(Rule):
    """Inputs that are rounded as they are quoted, half up."""

    prices: Decimals | None = None
    """The decimals of closes."""
    fx: Decimals | None = None
    """The decimals of FX rates, before they are inverted or crossed."""


class Close(Rule):
    """When a site calculates each day's level."""

    time: TimeOfDay = "22:00"
    """The closing time."""
    zone: Annotated[str, AfterValidator(_time_zone)] = "UTC"
    """Its time zone."""
    cut_off_hours: Annotated[int, Field(ge=0, le=480)] = 12
    """How long after the close the day's data may still arrive."""

    max_move: Multiple = 0.15
    """A level that moves by more than this in a day is held until staff have looked at it."""

    def moment(self, day: date) -> datetime:
        return datetime.combine(day, time.fromisoformat(self.time), ZoneInfo(self.zone))

    def cut_off(self, day: date) -> datetime:
        return self.moment(day).astimezone(UTC) + timedelta(hours=self.cut_off_hours)

    def last_closed_day(self, now: datetime) -> date:
        today = now.astimezone(ZoneInfo(self.zone)).date()
        return today if self.moment(today) <= now else today - timedelta(days=1)

    def last_day_past_cut_off(self, now: datetime) -> date:
        return self.last_closed_day(now.astimezone(UTC) - timedelta(hours=self.cut_off_hours))


class Intraday(Rule):
    """When a site gives indicative levels during a calculation day. The times are in the zone of the close."""

    opens: TimeOfDay
    """The time of the day's first level."""
    closes: TimeOfDay
    """The time of its last."""
    interval_seconds: Annotated[int, Field(ge=10, le=3600)] = 15
    """The seconds from one level to the next."""

    @model_validator(mode="after")
    def _lies_within_a_day(self) -> Self:
        if self.closes <= self.opens:
            raise ValueError("must close later in the day than it opens")
        return self

    def sentence(self, zone: str) -> str:
        return (
            f"From {self.opens} to {self.closes}, {zone} time, an indicative level is calculated every "
            f"{self.interval_seconds} seconds from the latest quotes, and from the last close where there is no quote."
        )

    def window(self, day: date, zone: str) -> tuple[datetime, datetime]:
        opens, closes = (
            datetime.combine(day, time.fromisoformat(at), ZoneInfo(zone)) for at in (self.opens, self.closes)
        )
        return opens.astimezone(UTC), closes.astimezone(UTC)


class IndexRules(Rule):
    """One index: a base that makes a level out of prices, and the overlays on it."""

    name: Name
    """Its full name."""
    isin: Annotated[str, AfterValidator(_isin)] | None = None
    """Its ISIN."""
    ticker: Name | None = None
    """Its ticker."""
    currency: Currency
    """The currency of its levels."""
    start: Start
    """Its first level."""
    live: Day | None = None
    """Levels before this day are marked as back-tested. Left out, that is the day on which a site takes it on."""
    decimals: Decimals = 2
    """The decimals of a published level. Levels chain unrounded."""
    access: Literal["public", "restricted", "private"] = "public"
    """Whether anyone may see its levels, only its name and rules, or nothing of it."""
    calendar: Calendar = Calendar()
    """Its calculation days."""
    close: Close = Close()
    """When its level is due."""
    intraday: Intraday | None = None
    """Its indicative levels during the day, if it has any."""
    rounding: Rounding = Rounding()
    """The rounding of its inputs."""
    max_fixing_age: Annotated[int, Field(ge=0, le=260)] = 10
    """An FX or interest rate that is more weekdays old than this stops the index."""
    suspect_move: Multiple = 0.4
    """A component that moves by more than this in a day, once its events are allowed for, is suspect."""
    restate_every_error: bool = False
    """Whether an error is restated however late it is found, so that the committee has no say in it."""
    base: AnyBase
    """What it holds."""
    overlays: Annotated[tuple[AnyOverlay, ...], Field(max_length=10)] = ()
    """What is applied to that, from the inside out."""

    @model_validator(mode="after")
    def _ends_in_its_currency(self) -> Self:
        converts = any(isinstance(overlay, CurrencyConversion | CurrencyHedge) for overlay in self.overlays)
        if isinstance(self.base, Basket) and self.base.currency not in (None, self.currency) and not converts:
            raise ValueError(f"has a basket in {self.base.currency}, and no overlay that takes it into {self.currency}")
        return self

    @model_validator(mode="after")
    def _can_be_quoted(self) -> Self:
        if self.intraday and isinstance(self.base, FundBasket):
            raise ValueError("has a fund basket, whose funds have one NAV a day, so it can't have intraday levels")
        return self

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.base, *self.overlays

    @property
    def history_days(self) -> int:
        return sum(overlay.history_days for overlay in self.overlays)

    @property
    def built_on(self) -> set[str]:
        return {need.name for need in self.needs() if need.kind == "index"}

    def sentences(self) -> list[str]:
        """The rules that belong to no block."""
        sentences = [
            f"The index is in {self.currency}, and starts at {number(self.start.level)} on {self.start.date}.",
            self.calendar.sentence(),
            f"It closes at {self.close.time}, {self.close.zone} time. Data may arrive for "
            f"{counted(self.close.cut_off_hours, 'hour')} after that.",
            f"Levels chain unrounded, and are published to {counted(self.decimals, 'decimal')}.",
        ]
        if self.intraday:
            sentences.append(self.intraday.sentence(self.close.zone))
        for inputs, decimals in (("Closes", self.rounding.prices), ("FX rates", self.rounding.fx)):
            if decimals is not None:
                sentences.append(f"{inputs} are rounded to {counted(decimals, 'decimal')} as they are quoted.")
        if self.restate_every_error:
            sentences.append("Every error is restated, however late it is found.")
        return [
            *sentences,
            "Unless a rule below says otherwise, a missing value is the last one known. An FX or interest rate that "
            f"is more than {counted(self.max_fixing_age, 'weekday')} old stops the index.",
            f"A level is held for a check if it moves by more than {percent(self.close.max_move)} in a day, or if a "
            f"component moves by more than {percent(self.suspect_move)}.",
        ]


class Rulebook(Rule):
    """One version of the rules of a family. Its indices are amended together."""

    name: Name
    """The family's name."""
    description: Text = ""
    """What it measures."""
    readings: tuple[Text, ...] = ()
    """How the guideline is read where it is unclear or contradicts itself."""
    indices: Annotated[dict[IndexCode, IndexRules], Field(min_length=1, max_length=100)]
    """The indices, by their codes."""

    @model_validator(mode="after")
    def _keeps_its_secrets(self) -> Self:
        if len({rules.access == "private" for rules in self.indices.values()}) > 1:
            raise ValueError("has private indices beside others, whose public definition would give them away")
        return self

    def own_needs(self) -> Iterable[Need]:
        return set[Need]().union(*(rules.needs() for rules in self.indices.values()))

    def faults_as_amendment_of(self, earlier: "Rulebook") -> Iterator[str]:
        """What a running index can't follow."""
        if odd := sorted(self.indices.keys() ^ earlier.indices.keys()):
            yield f"An amendment can't add or remove an index, as it would {odd[0]}."
        for code in self.indices.keys() & earlier.indices.keys():
            old, new = earlier.indices[code], self.indices[code]
            for field in ("currency", "start", "live"):
                if getattr(old, field) != getattr(new, field):
                    yield f"An amendment can't change the {field} of {code}, on which its past levels rest."
            if _volatility_controls(new) > _volatility_controls(old):
                yield f"An amendment can't add a volatility control to {code}. Launch a new index on top of it."


def _volatility_controls(rules: IndexRules) -> int:
    return sum(isinstance(overlay, VolatilityControl) for overlay in rules.overlays)


@dataclass(frozen=True)
class Version:
    """A rulebook, and the first day whose level it makes. The first version has no such day."""

    number: int
    rulebook: Rulebook
    effective: date | None = None
    summary: str = ""
    # Whether baskets are reviewed at the close of the effective day, and not only at their next review.
    rebalance: bool = False


@dataclass(frozen=True)
class Methodology:
    """The versions of a family, oldest first."""

    versions: tuple[Version, ...]

    @property
    def codes(self) -> list[str]:
        return list(self.versions[0].rulebook.indices)

    def version_on(self, day: date) -> Version:
        return next(version for version in reversed(self.versions) if (version.effective or date.min) <= day)

    def rules_on(self, code: str, day: date) -> IndexRules:
        return self.version_on(day).rulebook.indices[code]

    def all_rules(self, code: str) -> list[IndexRules]:
        return [version.rulebook.indices[code] for version in self.versions]

    def built_on(self, code: str, since: date = date.min) -> set[str]:
        """Under any version that is in force on that day or later."""
        versions = self.versions[self.versions.index(self.version_on(since)) :]
        return set[str]().union(*(version.rulebook.indices[code].built_on for version in versions))
