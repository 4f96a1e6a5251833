"""The records as one index sees them, once its extraordinary adjustments are among the events."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property

from calculations.market.dataset import EVENT_TYPES, Dataset
from calculations.market.event_table import by_ex_date
from calculations.market.events import DIVIDENDS, REMOVAL, REPLACEMENT, REPRICING, TREATMENT, Event
from calculations.market.records import ListedComponent, Listing, Records
from calculations.market.universe import Universe

_FIRST_EXIT = EVENT_TYPES.index("merger")
# A removal comes where a delisting would, and forestalls one. A line that is spun off can be repriced on its first day.
_ORDER = (REPLACEMENT, TREATMENT, *EVENT_TYPES[:_FIRST_EXIT], REMOVAL, *EVENT_TYPES[_FIRST_EXIT:], REPRICING)


class AdjustedRecords(Records):
    def __init__(self, dataset: Dataset, unadjusted: Records, adjustments: Sequence[Event]) -> None:
        super().__init__(dataset)
        self._unadjusted = unadjusted
        self.adjustments = adjustments

    @cached_property
    def listings(self) -> dict[str, list[Listing]]:
        return self._unadjusted.listings

    @cached_property
    def universe(self) -> Universe:
        return self._unadjusted.universe

    @cached_property
    def component_lists(self) -> dict[str, dict[date, list[ListedComponent]]]:
        return self._unadjusted.component_lists

    def events(self, after: date, until: date) -> Sequence[Event]:
        return self._adjusted(self._unadjusted.events(after, until), by_ex_date(self.adjustments, after, until))

    def events_of(self, instrument: str, after: date, until: date) -> Sequence[Event]:
        own = (row for row in by_ex_date(self.adjustments, after, until) if row.instrument == instrument)
        return self._adjusted(self._unadjusted.events_of(instrument, after, until), own)

    @cached_property
    def spin_offs_and_exits(self) -> Sequence[Event]:
        return self._adjusted(self._unadjusted.spin_offs_and_exits, ())

    def _adjusted(self, events: Iterable[Event], adjustments: Iterable[Event]) -> list[Event]:
        both = [*self._treated(events), *adjustments]
        return sorted(both, key=lambda event: (event.ex_date, _ORDER.index(event.type), event.instrument))

    def _treated(self, events: Iterable[Event]) -> Iterator[Event]:
        treatments = {(row.ex_date, row.instrument): row.other for row in self.adjustments if row.type == TREATMENT}
        for event in events:
            treatment = treatments.get((event.ex_date, event.instrument))
            if treatment != "ignore":
                yield event._replace(type=treatment) if treatment and event.type in DIVIDENDS else event

    def has_exited(self, instrument: str, day: date) -> bool:
        return super().has_exited(instrument, day) or self.is_taken_out(instrument, day)

    def why_inapplicable(self, adjustment: Event) -> str:
        day = adjustment.ex_date
        if adjustment.type == REPLACEMENT and self.has_exited(adjustment.other, day):
            return f"names {adjustment.other}, which has exited or was removed."
        if adjustment.type == TREATMENT:
            events = self._unadjusted.events_of(adjustment.instrument, date.min, day)
            types = {event.type for event in events if event.ex_date == day}
            if not (types if adjustment.other == "ignore" else types & DIVIDENDS):
                return f"finds no {'event' if adjustment.other == 'ignore' else 'cash distribution'} with that ex-date."
        return ""
