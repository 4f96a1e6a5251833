"""Who decides on a difference, and which differences are decided together."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

import numpy as np

from governance.access.models import Policy
from governance.audit import clock
from governance.catalogue.dependants import with_dependants
from governance.publication.corrections.replay import Replay


class Route(NamedTuple):
    must_restate: bool
    needs_committee: bool


def route_of(differing: Collection[Replay], first_day: date) -> Route:
    """Staff decide within the policy's days or where the rules demand a restatement, and else the committee."""
    today = clock.today()
    rules = (again.calculation.methodology.rules_on(again.index.code, today) for again in differing)
    must_restate = any(own.restate_every_error for own in rules)
    is_late = int(np.busday_count(first_day, today)) > Policy.current().restatement_days
    return Route(must_restate, is_late and not must_restate and bool(differing))


def decided_together(replays: list[Replay], since: dict[str, date]) -> Iterable[list[Replay]]:
    """One group for each route, so that no index takes another to the committee, or past it."""
    groups: dict[Route, list[Replay]] = {}
    for codes in _linked(replays):
        linked = [again for again in replays if again.index.code in codes]
        if differing := [again for again in linked if again.differs]:
            days = [date.fromisoformat(again.differences[0][0]) for again in differing if again.differences]
            first_day = min(days or (since[code] for code in codes & since.keys()))
            groups.setdefault(route_of(differing, first_day), []).extend(linked)
    return groups.values()


def _linked(replays: list[Replay]) -> list[set[str]]:
    """An index can't be restated without those that are built on it."""
    sets: list[set[str]] = []
    for again in replays:
        reached = {index.code for index in with_dependants([again.index])}
        joined = reached.union(*(codes for codes in sets if codes & reached))
        sets = [codes for codes in sets if not codes & reached] + [joined]
    return sets
