"""The records as one index sees them, once its extraordinary adjustments are among the events."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

from calculations.market.dataset import EVENT_TYPES, Dataset
from calculations.market.events import DIVIDENDS, REMOVAL, REPLACEMENT, REPRICING, TREATMENT, Event
from calculations.market.records import Listing, Records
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
    def _events(self) -> list[Event]:
        events = [*self._treated_events(), *self.adjustments]
        return sorted(events, key=lambda event: (event.ex_date, _ORDER.index(event.type), event.instrument))

    def _treated_events(self) -> Iterator[Event]:
        treatments = {(row.ex_date, row.instrument): row.other for row in self.adjustments if row.type == TREATMENT}
        for event in self._unadjusted.events(date.min, date.max):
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
