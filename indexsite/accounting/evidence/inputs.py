"""A pack's definitions and data, and the check that they give the published levels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calculations.arrays import DAY
from calculations.blocks.selection.optimised import OptimisedSelection
from calculations.blocks.selection.ranked import RankedSelection
from calculations.definitions.amendments import methodology_text, narrowed
from calculations.definitions.dependencies import by_code
from calculations.definitions.files import parse_definition
from calculations.engine import calculate_all
from calculations.market.dataset import Dataset, records_of
from calculations.market.excerpts import between, data_files, needed_by
from calculations.market.exchanges import Exchanges
from calculations.market.layers import Layer, overlaid
from calculations.market.market import Market
from calculations.market.reading import read_files
from calculations.problems import InputError, Stop
from governance.catalogue.models import Index
from governance.marketdata.store import dataset_after
from governance.publication.models import Run
from indexsite.accounting.evidence.reach import with_all_below


class Attempt(NamedTuple):
    files: dict[str, bytes]
    # Each day with its published level and the one that the files give. Either is empty where there is none.
    differences: list[tuple[date, str, str]]
    stop: str
    is_pieced_together: bool


@dataclass(frozen=True)
class _Span:
    """The days of one index that one run made."""

    index: Index
    run: Run
    after: date
    until: date


def definition_files(indices: list[Index]) -> dict[str, bytes]:
    """A file for each family, with every version that counts and with none of its other indices."""
    files, codes = {}, {index.code for index in indices}
    for family, index in reversed({index.family: index for index in reversed(indices)}.items()):
        name = "definition.yaml" if family == indices[0].family else f"definition-{index.code}.yaml"
        files[name] = methodology_text(narrowed(family.methodology(), codes)).encode()
    return dict(sorted(files.items(), reverse=True))


@dataclass(frozen=True)
class Inputs:
    index: Index
    first: date
    last: date

    def best_attempt(self) -> Attempt:
        """The data as the last close saw it or, if that has changed without a restatement, each day as it was used."""
        batch = max(span.run.last_batch for span in self.spans)
        whole = self._attempt([self._needed(index, batch) for index in self.indices], is_pieced_together=False)
        if not whole.differences and not whole.stop:
            return whole
        spans = sorted(self.spans, key=lambda span: span.run.last_batch)
        parts = [between(self._needed(span.index, span.run.last_batch), span.after, span.until) for span in spans]
        return min(whole, self._attempt(parts, is_pieced_together=True), key=lambda found: len(found.differences))

    @cached_property
    def indices(self) -> list[Index]:
        return with_all_below(self.index)

    @cached_property
    def spans(self) -> list[_Span]:
        """Of the runs that no restatement has replaced."""
        spans = []
        for index in self.indices:
            runs = index.runs.defer("state", "findings").in_bulk()
            run = runs[max(runs)] if runs else None
            while run:
                previous = runs[run.previous_id] if run.previous_id else None
                if (after := previous.until if previous else date.min) < self.last:
                    spans.append(_Span(index, run, after, min(run.until, self.last)))
                run = previous
        return spans

    @cached_property
    def calendar_days(self) -> dict[str, dict[date, bool]]:
        """By exchange, whether the runs took each day for open. Later days count for a schedule that looks ahead."""
        found: dict[str, dict[date, bool]] = {}
        for span in sorted(self.spans, key=lambda span: span.until):
            recorded = Exchanges(span.run.sessions)
            for exchange, year in ((name, int(year)) for name, years in span.run.sessions.items() for year in years):
                days = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype=DAY)
                days = days[days > np.datetime64(span.after)]
                flags = zip(days.tolist(), recorded.are_open(exchange, days).tolist(), strict=True)
                found.setdefault(exchange, {}).update(flags)
        return found

    def days_the_library_closes(self) -> Iterator[tuple[str, date]]:
        """Days that were taken for open, which no data file can open again."""
        for exchange, flags in self.calendar_days.items():
            days = np.array(sorted(day for day, is_open in flags.items() if is_open and day <= self.last), DAY)
            try:
                yield from ((exchange, day) for day in days[~Exchanges().are_open(exchange, days)].tolist())
            except Stop:  # the check has stopped for the same cause, and says so
                continue

    def _needed(self, index: Index, batch: int) -> Dataset:
        methodology = index.family.methodology()
        dataset = needed_by(methodology, index.code, dataset_after(batch), self.last)
        selections = [getattr(rules.base, "selection", None) for rules in methodology.all_rules(index.code)]
        if all(isinstance(selection, RankedSelection | OptimisedSelection) for selection in selections):
            # A later snapshot is for a review that is still to come.
            reviewed = index.reviews.standing().filter(day__lte=self.last).order_by("day").only("day").last()
            dataset = replace(
                dataset, universe=between(dataset, date.min, reviewed.day if reviewed else self.last).universe
            )
        return dataset

    def _attempt(self, parts: list[Dataset], *, is_pieced_together: bool) -> Attempt:
        dataset = overlaid([Layer(part) for part in parts])
        own = dataset.closures[dataset.closures["exchange"].isin(self.calendar_days)]
        holidays = (
            {"exchange": exchange, "date": day}
            for exchange, flags in sorted(self.calendar_days.items())
            for day, is_open in sorted(flags.items())
            if not is_open and day.weekday() < 5
        )
        closures = overlaid([Layer(Dataset(closures=rows)) for rows in (own, records_of("closures", holidays, ""))])
        files = dict(data_files(replace(dataset, closures=closures.closures)))
        levels, stop = self._calculate(files)
        rows = self.index.levels.filter(day__range=(self.first, self.last)).latest_revisions()
        published = dict(rows.values_list("day", "published"))
        pairs = ((day, published.get(day, ""), levels.get(day, "")) for day in sorted(published | levels))
        return Attempt(files, [pair for pair in pairs if pair[1] != pair[2]], stop, is_pieced_together)

    def _calculate(self, files: Mapping[str, bytes]) -> tuple[dict[date, str], str]:
        """From the files' own bytes, as `indexsite calculate` does."""
        try:
            known = by_code(parse_definition(text.decode()) for text in definition_files(self.indices).values())
            done = calculate_all([self.index.code], known, Market(read_files(list(files.items())).dataset), self.last)
        except InputError as refusal:
            return {}, str(refusal)
        levels = {
            level.day: f"{level.published:f}" for level in done[self.index.code].levels() if level.day >= self.first
        }
        return levels, next((f"{code}: {own.stop.problem}" for code, own in done.items() if own.stop), "")
