"""A calculation as the rows that store it. Publishing saves them, and verifying compares them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calculations import results, working
from governance.audit import canonical
from governance.catalogue.models import Index
from governance.publication import holdings
from governance.publication.models import HoldingsChunk, Level, Rebalance, Review


@dataclass(frozen=True)
class Rows:
    levels: list[Level]
    chunks: list[HoldingsChunk]
    reviews: list[Review]
    rebalances: list[Rebalance]
    findings: list[dict[str, Any]]


def rows_of(index: Index, calculation: results.Calculation) -> Rows:
    levels = list(calculation.levels())
    return Rows(
        [
            Level(
                index=index,
                day=level.day,
                published=f"{level.published:f}",
                unrounded=level.unrounded,
                version=level.version,
                working=_working(level),
            )
            for level in levels
        ],
        list(_chunks(index, levels)),
        [review_row(index, review) for review in calculation.reviews],
        [
            Rebalance(
                index=index,
                day=level.day,
                review_day=adoption.review_day,
                components=len(adoption.weights),
                additions=list(adoption.additions),
                deletions=list(adoption.deletions),
                turnover=adoption.turnover,
                step=adoption.step,
            )
            for level in levels
            if (adoption := level.adoption)
        ],
        canonical.plain([finding._asdict() for finding in (*calculation.findings, *calculation.dead_prices)]),
    )


def review_row(index: Index, review: working.Review) -> Review:
    return Review(
        index=index,
        day=review.day,
        adoption_day=review.adoption_day,
        kind=review.kind,
        figures=dict(review.figures),
        weights=dict(review.weights),
        decisions={name: list(decision) for name, *decision in review.decisions},
    )


def _working(level: results.Level) -> dict[str, Any]:
    parts = {
        "figures": level.figures,
        "carried": [
            [value.kind, value.series, value.value, value.dated and value.dated.isoformat()]
            for value in level.inputs(carried_only=True)
        ],
        "events": [
            {
                "instrument": applied.event.instrument,
                "type": applied.event.type,
                "ex_date": applied.event.ex_date.isoformat(),
                "price": [applied.price_before, applied.price_after],
                "shares": [applied.shares_before, applied.shares_after],
            }
            for applied in level.events
        ],
    }
    return {part: content for part, content in parts.items() if content}


def _chunks(index: Index, levels: list[results.Level]) -> Iterator[HoldingsChunk]:
    for first in range(0, len(levels), holdings.DAYS_A_CHUNK):
        part = levels[first : first + holdings.DAYS_A_CHUNK]
        yield HoldingsChunk(index=index, day=part[0].day, last_day=part[-1].day, content=holdings.pack(part))
