"""The explanation as the page and the API give it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

from calculations.blocks.fields import listed
from governance.announcements.visibility import Reader
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.publication.history import status_of
from governance.publication.models import Level
from indexsite.accounting.decisions import Decision, approved
from indexsite.accounting.explanation import sources
from indexsite.accounting.explanation.components import Component, base_change, components
from indexsite.accounting.explanation.day import Day
from indexsite.accounting.explanation.steps import Step, is_comparable, steps
from indexsite.filters import percent


@dataclass(frozen=True)
class AppliedEvent:
    instrument: str
    type: str
    ex_date: date
    price_before: float | None
    price_after: float | None
    shares_before: float | None
    shares_after: float | None


@dataclass(frozen=True)
class Restatement:
    at: datetime
    # None where the day had, or has, no level.
    old: str | None
    new: str | None
    notice: str | None


@dataclass(frozen=True)
class RulesUsed:
    number: int
    effective: date | None
    origin: str
    summary: str
    decision: Decision | None


@dataclass(frozen=True)
class Explanation:
    index: str
    day: date
    level: str
    unrounded: float
    status: str
    published_at: datetime
    previous_day: date | None
    previous_level: str | None
    change: float | None
    summary: str
    steps: list[Step]
    components: list[Component]
    inputs: list[sources.Input]
    events: list[AppliedEvent]
    releases: list[sources.Released]
    restatements: list[Restatement]
    is_rebalanced: bool
    version: RulesUsed
    # The other decisions that took effect with this level.
    decisions: list[Decision]
    # The scopes of a licence that would show more.
    withheld: list[str]


def explain(viewer: Viewer, index: Index, level: Level) -> Explanation:
    viewer.require(index, Scope.LEVELS)
    day, reader = Day(viewer, index, level), Reader(viewer)
    previous, inputs = day.previous, sources.inputs(day, reader)
    change = level.unrounded / previous.unrounded - 1 if previous else None
    of_base = base_change(day) if is_comparable(day) else None
    lines = components(day, of_base)
    blocks = list(steps(day, of_base, lines, {value.series: value.value for value in inputs if value.kind == "rate"}))
    version, decided = index.family.versions.get(number=level.version), approved(viewer, index)
    approval = decided.filter(version=version).first()
    decision = Decision.of(approval) if approval else None
    others = decided.filter(version=None, takes_effect__lte=level.day, takes_effect__gt=(previous or level).day)
    return Explanation(
        index=index.code,
        day=level.day,
        level=level.published,
        unrounded=level.unrounded,
        status=status_of(index, level.day, level.published, level.is_restated),
        published_at=level.published_at,
        previous_day=previous.day if previous else None,
        previous_level=previous.published if previous else None,
        change=change,
        summary=_summary(index, change, blocks),
        steps=blocks,
        components=lines,
        inputs=inputs,
        events=list(_events(day)),
        releases=list(sources.releases(day, reader)),
        restatements=list(restatements_of(index, level.day)),
        is_rebalanced=bool(previous) and index.rebalances.standing().filter(day=level.day).exists(),
        version=RulesUsed(version.number, version.effective, version.origin, version.summary, decision),
        decisions=list(map(Decision.of, others)),
        withheld=[scope for scope, seen in (("weights", day.sees_names), ("prices", day.sees_prices)) if not seen],
    )


def restatements_of(index: Index, day: date) -> Iterator[Restatement]:
    revisions = list(index.levels.filter(day=day).defer("working").order_by("revision"))
    had_none = [Level(published="")] if revisions and revisions[0].is_restated else []
    for old, new in pairwise([*had_none, *revisions]):
        if old.published != new.published:
            correction = index.corrections.filter(runs=new.run_id).first()
            notice = correction.announcement.get_absolute_url() if correction and correction.announcement else None
            yield Restatement(new.published_at, old.published or None, new.published or None, notice)


def _events(day: Day) -> Iterator[AppliedEvent]:
    for event in day.level.working.get("events", ()) if day.sees_names else ():
        numbers = [*event["price"], *event["shares"]] if day.sees_prices else [None] * 4
        yield AppliedEvent(event["instrument"], event["type"], date.fromisoformat(event["ex_date"]), *numbers)


def _summary(index: Index, change: float | None, blocks: list[Step]) -> str:
    if change is None:
        return f"This is the first level of {index.code}, which its methodology sets."
    sentences = [f"{index.code} {_moved(change)}."]
    base, *overlays = blocks
    if overlays and base.change is not None:
        sentences.append(f"Its {base.title.partition(':')[0].lower()} {_moved(base.change)}.")
    if blocks[-1].change is None and overlays:
        return f"{sentences[0]} New rules took effect with this level, so the move can't be taken apart."
    if overlays:
        parts = (f"{term.label[0].lower()}{term.label[1:]} ({_signed(term.effect)})" for term in blocks[-1].terms)
        sentences.append(f"The index's move comes from {listed(parts)}.")
    if largest := [f"{term.label} ({_signed(term.effect)})" for term in base.terms[:2] if round(term.effect, 5)]:
        sentences.append(f"What moved the {base.title.lower()} most: {listed(largest)}.")
    return " ".join(sentences)


def _moved(change: float) -> str:
    size = percent(abs(change), 2 if round(change, 4) else 4)
    return f"{'rose' if change > 0 else 'fell'} by {size}" if round(change, 6) else "did not move"


def _signed(effect: float) -> str:
    return f"{'+' * (round(effect, 5) > 0)}{percent(effect, 3)}"
