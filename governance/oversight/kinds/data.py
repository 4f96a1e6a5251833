"""Proposals whose approval becomes an input of the engine: a component list, or an extraordinary adjustment."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from calculations.blocks.fields import Need, listed
from calculations.market.dataset import Dataset, records_of
from calculations.market.layers import Layer
from calculations.market.market import Market
from calculations.problems import Stop
from governance.access.models import Role
from governance.announcements.markup import Table, escaped, in_words
from governance.announcements.models import Announcement
from governance.audit import clock
from governance.catalogue.models import Index, Scope
from governance.marketdata.actions import add_batch
from governance.marketdata.store import current_dataset
from governance.oversight import impact
from governance.oversight.kinds.base import Kind, Notice

ACTIONS = {
    "remove": "Remove the component",
    "replace": "Replace it with another",
    "reprice": "Value it at a set price",
    "treat_event": "Set the treatment of its event",
    "cancel": "Cancel its adjustment of that day",
}
_OF_ONE_DAY = ("treat_event", "cancel")
TREATMENTS = {"ignore": "Ignore it", "dividend": "A regular dividend", "special_dividend": "A special dividend"}


class ListLine(NamedTuple):
    instrument: str
    name: str | None
    change: str
    old_weight: float | None
    new_weight: float | None
    is_priced: bool


def list_data(name: str, day: date, rows: Iterable[Any], origin: str) -> Dataset:
    lines = ({"list": name, "date": day, "instrument": instrument, "weight": weight} for instrument, weight in rows)
    return Dataset(components=records_of("components", lines, origin))


def holders_of(name: str) -> list[Index]:
    """The running indices that hold a component list, now or under a version that is still to come."""
    running = (
        Index.objects.exclude(ends_on__lt=clock.today()).select_related("family").prefetch_related("family__versions")
    )
    return [index for index in running if Need("components", name) in _needs_from_today(index)]


def _needs_from_today(index: Index) -> set[Need]:
    methodology = index.family.methodology()
    versions = [
        version for version in methodology.versions if version.number >= methodology.version_on(clock.today()).number
    ]
    return set[Need]().union(*(version.rulebook.indices[index.code].needs() for version in versions))


def list_difference(market: Market, name: str, day: date, rows: Iterable[Any]) -> list[ListLine]:
    """The new list beside the one that it follows, changes first."""
    lists = market.records.component_lists.get(name, {})
    before = max((dated for dated in lists if dated < day), default=None)
    old, new = {row.instrument: row.weight_pct for row in lists[before]} if before else {}, dict(rows)
    lines = []
    for code in old | new:
        change = (
            "Added"
            if code not in old
            else "Deleted"
            if code not in new
            else "Reweighted"
            if old[code] != new[code]
            else ""
        )
        listing, is_priced = market.listing(code, day), code in market.dataset.prices.columns
        lines.append(ListLine(code, listing.name if listing else None, change, old.get(code), new.get(code), is_priced))
    return sorted(lines, key=lambda line: (not line.change, line.change, line.instrument))


class _Data(Kind):
    has_study = True

    @abstractmethod
    def layer(self, day: date) -> Layer: ...

    @cached_property
    def market(self) -> Market:
        return Market(current_dataset())

    def end_of_notice(self, approved_on: date) -> date:
        days = self.proposal.rules.component_notice_days
        calendars = {index.family.methodology().rules_on(index.code, approved_on).calendar for index in self.indices()}
        return max((calendar.shift(self.market, approved_on, days) for calendar in calendars), default=approved_on)

    def date_faults(self) -> Iterator[str]:
        try:
            yield from super().date_faults()
        except Stop as stop:
            yield str(stop)

    def calculate_study(self) -> dict[str, Any]:
        return impact.data_study(list(self.indices()), self.layer, self.effective_day())

    def _store(self, day: date) -> None:
        add_batch(None, self.layer(day), f"The committee's decision on proposal {self.proposal.pk}")

    def _unknown(self, instruments: Iterable[str]) -> Iterator[str]:
        day, priced = self.proposal.effective or clock.today(), self.market.dataset.prices.columns
        if unknown := [name for name in instruments if not (self.market.listing(name, day) and name in priced)]:
            yield f"The data has no particulars or no prices for {listed(unknown[:20])}."


class ComponentChange(_Data):
    @cached_property
    def _holders(self) -> list[Index]:
        return holders_of(self.terms["list"])

    def indices(self) -> Iterable[Index]:
        return self._holders

    def layer(self, day: date) -> Layer:
        return Layer(list_data(self.terms["list"], day, self.terms["rows"], f"proposal {self.proposal.pk}"))

    def faults(self) -> Iterator[str]:
        if not self._holders:
            yield f"No running index holds the list {self.terms['list']}."
        if not self.terms["rows"]:
            yield "The list is empty."
        yield from self._unknown(name for name, _ in self.terms["rows"])

    def context(self) -> dict[str, Any]:
        day = self.proposal.takes_effect or self.proposal.effective or date.max
        return {"lines": list_difference(self.market, self.terms["list"], day, self.terms["rows"])}

    def bring_about(self, day: date) -> Notice:
        lines = [
            line for line in list_difference(self.market, self.terms["list"], day, self.terms["rows"]) if line.change
        ]
        rows = [
            [line.change, line.name or "", line.instrument, f"{line.new_weight:g}%" if line.new_weight else ""]
            for line in lines
        ]
        columns = ["Change", "Name", "Id", "New weight"]
        tables = [_table(index.code, f"Changes to {index.code}", columns, rows) for index in self._holders]
        self._store(day)
        return Notice(Announcement.Kind.REBALANCE, f"The new list is adopted at the close of {in_words(day)}.", tables)


class Adjustment(_Data):
    roles = (Role.STAFF, Role.ADMIN)

    def indices(self) -> Iterable[Index]:
        return Index.objects.filter(code=self.terms["index"])

    def layer(self, day: date) -> Layer:
        if self.terms["action"] == "cancel":
            return Layer(Dataset(), withdrawn=Dataset(adjustments=self._approved_rows()))
        rows = records_of("adjustments", [self.terms | {"date": day}], f"proposal {self.proposal.pk}")
        return Layer(Dataset(adjustments=rows))

    def _approved_rows(self) -> pd.DataFrame:
        """Events can overtake an adjustment, and the index stops at one that it can't apply."""
        rows, day = self.market.dataset.adjustments, pd.Timestamp(self.proposal.effective or clock.today())
        is_own = (rows["index"] == self.terms["index"]) & (rows["instrument"] == self.terms["instrument"])
        own: pd.DataFrame = rows[is_own & (rows["date"] == day)].reset_index(drop=True)
        return own

    def faults(self) -> Iterator[str]:
        terms = self.terms
        yield from self._unknown(filter(None, [terms["instrument"], terms["other"]]))
        if (terms["action"] == "replace") != bool(terms["other"]):
            yield "A replacement, and nothing else, names the instrument that comes in."
        if (terms["action"] == "treat_event") != bool(terms["treatment"]):
            yield "A treatment is chosen for an event, and for nothing else."
        if terms["other"] == terms["instrument"]:
            yield "A component can't replace itself."
        if terms["action"] in _OF_ONE_DAY and terms["price"] is not None:
            yield "That decision takes no price."
        if terms["action"] in _OF_ONE_DAY and (day := self.proposal.effective):
            yield from self._faults_on(day)

    def _faults_on(self, day: date) -> Iterator[str]:
        name = self.terms["instrument"]
        if self.terms["action"] == "cancel":
            if self._approved_rows().empty:
                yield f"{self.terms['index']} has no adjustment of {name} on {in_words(day)}."
        elif not any(event.ex_date == day for event in self.market.records.events_of(name, date.min, day)):
            yield f"{name} has no event with the ex-date {in_words(day)}."
        if self.effective_day() != day:
            yield "Its day is published or inside the notice period, and this decision can't be put off."

    def context(self) -> dict[str, Any]:
        return {"action": ACTIONS[self.terms["action"]], "treatment": TREATMENTS.get(self.terms["treatment"])}

    def bring_about(self, day: date) -> Notice:
        terms = self.terms
        row = [terms["instrument"], ACTIONS[terms["action"]], terms["other"] or TREATMENTS.get(terms["treatment"], "")]
        row.append("" if terms["price"] is None else f"{terms['price']:g}")
        table = _table(terms["index"], "The adjustment", ["Component", "Decision", "Detail", "Price"], [row])
        self._store(day)
        outcome = "no longer adjusted" if terms["action"] == "cancel" else "adjusted"
        body = f"{escaped(terms['index'])} is {outcome} from the open of {in_words(day)}."
        return Notice(Announcement.Kind.CORPORATE_ACTION, body, [table])


def _table(code: str, caption: str, columns: list[str], rows: list[list[str]]) -> Table:
    """Without the columns that are empty throughout."""
    kept = [place for place in range(len(columns)) if not rows or any(row[place] for row in rows)]
    head, *body = ([row[place] for place in kept] for row in (columns, *rows))
    return Table(code, Scope.WEIGHTS, caption, head, body)
