"""Reproduces every run from what it recorded, and compares that with what is stored."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from calculations.engine import calculate
from governance.audit.faults import Fault
from governance.publication import holdings, inputs
from governance.publication.comparing import TOLERANCE, agree
from governance.publication.models import Level, Run, RunResult
from governance.publication.rows import rows_of

_SOLVER_TOLERANCE = 1e-5


def verify_levels() -> str:
    runs = levels = 0
    for run in Run.objects.select_related("index__family", "previous").order_by("last_batch", "pk").iterator(50):
        runs, levels = runs + 1, levels + _verify(run)
    for level in Level.objects.exclude(run__in=Run.objects.all())[:1]:
        raise Fault(f"{level} comes from no run")
    return f"Levels: {levels:,} reproduced, from {runs:,} runs"


def _verify(run: Run) -> int:
    index, state = run.index, run.previous.state if run.previous else None
    calculation = calculate(
        index.family.methodology(run.last_version), index.code, inputs.market_of(run), run.until, state
    )
    if calculation.stop:
        raise Fault(f"{run} can't be repeated: {calculation.stop}")
    rows = rows_of(index, calculation)
    after = run.previous.until if run.previous else date.min
    stored = index.levels.filter(run__lte=run.pk, day__gt=after).latest_revisions()
    for level, again in _pairs(list(stored), rows.levels):
        if level.published != again.published or not agree(level.unrounded, again.unrounded):
            found, given = (f"{row.published} ({row.unrounded!r})" for row in (level, again))
            raise Fault(f"{level} is {found}, but its inputs give {given}")
        if level.run_id == run.pk and not agree(
            [level.version, level.published_at, level.working], [again.version, run.at, again.working]
        ):
            raise Fault(f"the version, time or working of {level} has been changed")
    for level in run.levels.filter(day__lte=after)[:1] or run.levels.exclude(index=index)[:1]:
        raise Fault(f"{level} doesn't follow from {run}")
    for chunk, repeated in _pairs(list(run.holdingschunks.order_by("day")), rows.chunks):
        if not holdings.are_equal(bytes(chunk.content), bytes(repeated.content), TOLERANCE):
            raise Fault(f"{chunk} have been changed")
    _compare(run.rebalances.order_by("day"), rows.rebalances, "review_day components additions deletions turnover step")
    _compare(run.reviews.order_by("day"), rows.reviews, "adoption_day kind figures weights", _SOLVER_TOLERANCE)
    for review, repeated_review in zip(run.reviews.order_by("day"), rows.reviews, strict=True):
        if _verdicts(review.decisions) != _verdicts(repeated_review.decisions):
            raise Fault(f"{review} has been changed")
    return len(rows.levels)


def _pairs(stored: Sequence[Any], repeated: Sequence[Any]) -> Iterable[tuple[Any, Any]]:
    days = {row.day for row in stored}
    for row in (row for row in repeated if row.day not in days):
        raise Fault(f"{row} is missing")
    for place, row in enumerate(stored):
        if place >= len(repeated) or row.day != repeated[place].day:
            raise Fault(f"{row} doesn't follow from its run's inputs")
    return zip(stored, repeated, strict=True)


def _compare(
    stored: Iterable[RunResult], repeated: Sequence[RunResult], names: str, tolerance: float = TOLERANCE
) -> None:
    for row, again in _pairs(list(stored), repeated):
        if not all(agree(getattr(row, name), getattr(again, name), tolerance) for name in names.split()):
            raise Fault(f"{row} has been changed")


def _verdicts(decisions: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Who is in, and by which rule. The wording of the details may be improved from one release to the next."""
    return {name: decision[:2] for name, decision in decisions.items()}
