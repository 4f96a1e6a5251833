"""The part of a dataset that an index reads, and a dataset as the files of a data folder."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from calculations.blocks.fields import Rule
from calculations.definitions.schema import Methodology
from calculations.market.dataset import RECORD_COLUMNS, Dataset, Panel
from calculations.market.fixings import FxRates, major_currency
from calculations.market.market import Market

_DATED = {"events": "ex_date", "components": "date", "universe": "date", "adjustments": "date"}


def needed_by(methodology: Methodology, code: str, dataset: Dataset, until: date) -> Dataset:
    """What the index reads itself up to that day, so without what the indices below it read."""
    market, all_rules = Market(dataset).for_index(code), methodology.all_rules(code)
    needs = {need for rules in all_rules for need in rules.needs()}

    def named(kind: str) -> set[str]:
        return {need.name for need in needs if need.kind == kind}

    names = named("prices") | {adjustment.instrument for adjustment in market.records.adjustments}
    for rules in all_rules:
        first = min(getattr(rules.base, "first_review", None) or date.max, rules.start.date)
        names |= {*rules.calendar.priced, *rules.base.instruments(market, first, until)}
    names = market.records.with_spin_offs(names, date.min, until)
    events = _rows(dataset.events, "instrument", names)
    instruments = _rows(dataset.instruments, "instrument", names | set(events["other"]))
    currencies = {*instruments["currency"], *events["currency"], *_currencies(all_rules)} - {""}
    columns = [
        name for name in dataset.universe if name in {"date", "instrument", "_file", "_line", *named("universe")}
    ]
    tenors = ("spot", "1M") if named("fx") else ("spot",)
    excerpt = Dataset(
        prices=_series(dataset.prices, names),
        fx=_series(dataset.fx, set(_fx_series(dataset.fx, currencies, tenors, all_rules[-1].max_fixing_age))),
        rates=_series(dataset.rates, named("rates")),
        instruments=instruments,
        withholding=_rows(dataset.withholding, "country", set(instruments["country"] if named("withholding") else ())),
        events=events,
        components=_rows(dataset.components, "list", named("components")),
        universe=dataset.universe[columns] if named("universe") else Dataset().universe,
        closures=dataset.closures,
        adjustments=_rows(dataset.adjustments, "index", {code}),
    )
    return between(excerpt, date.min, until)


def between(dataset: Dataset, after: date, until: date) -> Dataset:
    """What first counts on the days of that span. An interest rate counts on the day after its own."""

    def rows(panel: Panel, side: Any = "right") -> Panel:
        first, end = panel.dates.searchsorted(np.array([after, until], "datetime64[D]"), side)
        return Panel(panel.dates[first:end], panel.names, panel.values[first:end])

    kinds: dict[str, Any] = {"prices": rows(dataset.prices), "fx": rows(dataset.fx)}
    kinds["rates"] = rows(dataset.rates, "left")
    for kind, column in _DATED.items():
        days = getattr(dataset, kind)[column].to_numpy()
        kinds[kind] = getattr(dataset, kind)[(days > np.datetime64(after)) & (days <= np.datetime64(until))]
    return replace(dataset, **kinds)


def data_files(dataset: Dataset) -> Iterator[tuple[str, bytes]]:
    """Every number with all its digits, so that reading the files gives the same dataset."""
    for kind, frame in _frames(dataset):
        if not frame.empty:
            yield f"{kind}.csv", frame.to_csv(index=False, lineterminator="\n", date_format="%Y-%m-%d").encode()


def _frames(dataset: Dataset) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "prices", _wide(dataset.prices).reset_index()
    yield "rates", dataset.rates.long("series", "rate")
    fx = dataset.fx.long("pair", "rate")
    tenors = ["1M" if name.endswith(" 1M") else "spot" for name in fx["pair"]]
    yield "fx", fx.assign(pair=[name[:6] for name in fx["pair"]], tenor=tenors)
    for kind in RECORD_COLUMNS:
        frame = getattr(dataset, kind).drop(columns=["_file", "_line"])
        if kind == "instruments":  # no rule reads a name, so it can be kept from being taken for a formula
            frame["name"] = frame["name"].str.replace(r"^(?=[-=+@])", "'", regex=True)
        yield kind, frame


def _wide(panel: Panel) -> pd.DataFrame:
    frame = pd.DataFrame(panel.values, pd.Index(panel.dates.astype(str), name="date"), list(panel.names))
    return frame.dropna(how="all").dropna(how="all", axis="columns")


def _rows(frame: pd.DataFrame, column: str, wanted: Collection[str]) -> pd.DataFrame:
    return frame[frame[column].isin(wanted)]


def _series(panel: Panel, wanted: Collection[str]) -> Panel:
    names = tuple(name for name in panel.names if name in wanted)
    return Panel(panel.dates, names, panel.values[:, [panel.columns[name] for name in names]]) if names else Panel()


def _currencies(value: object) -> Iterator[str]:
    """Every currency that the rules name."""
    for key, inner in value if isinstance(value, Rule) else enumerate(value) if isinstance(value, list | tuple) else ():
        if str(key).endswith("currency") and isinstance(inner, str):
            yield inner
        else:
            yield from _currencies(inner)


def _fx_series(panel: Panel, currencies: set[str], tenors: tuple[str, ...], max_age: int) -> Iterator[str]:
    rates = FxRates(panel, None, max_age)
    for source, target in permutations(set(map(major_currency, currencies)), 2):
        for tenor in tenors:
            routes = rates.convert(source, target, panel.dates, tenor).routes
            yield from (leg.series for legs, taken in routes if taken.any() for leg in legs)
