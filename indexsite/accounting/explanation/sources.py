"""The values that went into a level, the uploads that they came from, and the discretion that staff used."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from calculations.arrays import as_days
from calculations.blocks.overlays.daily import CurrencyConversion
from calculations.blocks.overlays.hedge import CurrencyHedge
from calculations.market.dataset import Dataset
from calculations.market.fixings import Fixings, FxRates
from calculations.market.records import Records
from governance.announcements.visibility import Reader
from governance.marketdata.models import Override
from governance.marketdata.store import dataset_after, origins
from governance.publication.models import Release
from indexsite.accounting.explanation.day import Day

_PANELS = {"price": "prices", "fx": "fx", "rate": "rates"}


@dataclass(frozen=True)
class Upload:
    batch: int
    added_at: datetime
    is_override: bool
    # Staff's own words can quote a price.
    source: str | None
    reason: str | None


@dataclass(frozen=True)
class Input:
    kind: str
    series: str
    value: float | None
    dated: date | None
    is_carried: bool
    upload: Upload | None = None


@dataclass(frozen=True)
class Released:
    at: datetime
    check: str
    reason: str | None


def inputs(day: Day, reader: Reader) -> list[Input]:
    """Without a licence for prices: only those that were carried or overridden, and not their values."""
    carried = {
        (kind, series): Input(kind, series, value, dated and date.fromisoformat(dated), is_carried=True)
        for kind, series, value, dated in day.level.working.get("carried", ())
    }
    earliest = min(filter(None, [(day.previous or day.level).day, *(value.dated for value in carried.values())]))
    overrides = Override.objects.filter(day__range=(earliest - timedelta(7), day.level.day))
    if day.sees_prices:
        return list(_traced(day, carried, reader))
    # Tracing opens the data, which takes a moment.
    found = _traced(day, carried, reader) if overrides.exists() else carried.values()
    return [
        replace(value, value=None)
        for value in found
        if (value.is_carried or (value.upload and value.upload.is_override))
        and (day.sees_names or value.kind != "price")
    ]


def releases(day: Day, reader: Reader) -> Iterator[Released]:
    """A release names its cause, which it settles for every index that has it."""
    checks = {f"move {day.index.code} ": "The level moved by more than its limit."}
    for name in day.held.instruments:
        shown = name if day.sees_names else "A component"
        checks[f"missing {name} "] = f"{shown} had no close, although its exchange was open."
        checks[f"suspect {name} ["] = f"{shown} moved by more than its limit."
    for release in Release.objects.filter(day=day.level.day).order_by("pk"):
        for check in [words for cause, words in checks.items() if f"{release.cause} ".startswith(cause)][:1]:
            yield Released(release.at, check, reader.redacted(release.reason) if day.sees_prices else None)


def _traced(day: Day, carried: dict[tuple[str, str], Input], reader: Reader) -> Iterator[Input]:
    batch = day.level.run.last_batch
    values = {(value.kind, value.series): value for value in _used(day, dataset_after(batch))} | carried
    for kind, panel in _PANELS.items():
        own = [value for value in values.values() if value.kind == kind]
        found = origins(panel, [(value.series, value.dated) for value in own if value.dated], batch)
        uploads = {
            origin.number: Upload(
                origin.number,
                origin.added_at,
                origin.is_override,
                *(reader.redacted(text) if day.sees_prices else None for text in (origin.source, origin.reason)),
            )
            for origin in set(found.values())
        }
        for value in own:
            origin = found.get((value.series, value.dated or date.min))
            upload = uploads[origin.number] if origin else None
            yield Input(kind, value.series, value.value, value.dated, value.is_carried, upload)


def _used(day: Day, dataset: Dataset) -> Iterator[Input]:
    rules, today, held = day.rules, day.level.day, day.held
    listings, currencies = Records(dataset).listings, set()
    stored = dataset.prices.on(as_days(today), held.instruments)[0].tolist()
    for name, price, close in zip(held.instruments, held.prices.tolist(), stored, strict=True):
        # A frozen or repriced line has a price that is no close of the day.
        is_close = name in day.ours or abs(price - close) <= 10.0 ** -(
            12 if rules.rounding.prices is None else rules.rounding.prices
        )
        yield Input("price", name, price, today if is_close else None, is_carried=False)
        quoted = [listing.currency for listing in listings.get(name, ()) if listing.since <= today]
        currencies |= {day.ours[name].currency} if name in day.ours else set(quoted[-1:])
    own = min(currencies) if day.follows_one_series else getattr(rules.base, "currency", None) or rules.currency
    wanted = [] if day.follows_one_series else [(currency, own, "spot") for currency in sorted(currencies)]
    for overlay in rules.overlays:
        if isinstance(overlay, CurrencyConversion | CurrencyHedge):
            wanted.append((own, rules.currency, "spot"))
            own = rules.currency
        if isinstance(overlay, CurrencyHedge):
            wanted += [(rules.currency, overlay.foreign_currency, tenor) for tenor in ("spot", "1M")]
    fx = FxRates(dataset.fx, rules.rounding.fx, rules.max_fixing_age)
    for source, target, tenor in wanted:
        yield from (_fixing("fx", leg) for leg in fx.convert(source, target, as_days(today), tenor).legs(0))
    for name in sorted(need.name for need in rules.needs() if need.kind == "rates") if day.previous else ():
        assert day.previous is not None
        yield _fixing("rate", Fixings.last_known(dataset.rates, name, as_days(day.previous.day)))


def _fixing(kind: str, fixings: Fixings) -> Input:
    value = None if np.isnan(fixings.values[0]) else float(fixings.values[0])
    return Input(kind, fixings.series, value, fixings.dated[0].item(), bool(fixings.dated[0] != fixings.days[0]))
