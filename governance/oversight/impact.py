"""Studies: what a proposal would do to levels, risk, turnover and today's composition, as JSON."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Min

from calculations.blocks.fields import listed
from calculations.definitions.needs import missing_needs, needs_to_start
from calculations.definitions.schema import Methodology, Rulebook, Version
from calculations.engine import calculate_all, last_priced_day
from calculations.market.layers import Layer, overlaid
from calculations.market.market import Market
from calculations.performance import performance
from calculations.results import Calculation
from governance.audit import canonical, clock
from governance.audit.background import report_progress
from governance.catalogue.actions import with_underlyings
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Family, Index
from governance.marketdata.models import GovernedList
from governance.marketdata.store import current_dataset, dataset_after, last_batch
from governance.publication.models import Standing

Study = dict[str, Any]
Outcome = dict[str, Calculation]
# How many years back two rule sets are compared, where one of them can't calculate from the start.
_YEARS_BACK = (10, 5, 3, 1)


def back_test(methodology: Methodology) -> Study:
    batch = last_batch()
    market = Market(dataset_after(batch))
    needs = sorted({need for code in methodology.codes for need in needs_to_start(methodology, code, market)})
    if needs:
        return _study(batch, [], faults=[f"It still needs {listed(need.words() for need in needs)}."])
    report_progress("Calculating the back-test")
    outcome = _calculate([methodology], methodology.codes, market)
    entries = [_entry(code, None, outcome[code], date.min) for code in methodology.codes if len(outcome[code].days)]
    return _study(batch, entries, _stops(outcome), lists=ungoverned_lists(methodology.versions[0].rulebook))


def amendment_study(family: Family, old: Version, new: Version) -> Study:
    """Both rule sets from one day on, the earliest from which each can calculate."""
    assert new.effective
    batch, history = last_batch(), family.methodology()
    market, reached = Market(dataset_after(batch)), with_dependants(family.indices.all())
    others = [other.methodology() for other in {index.family for index in reached} - {family}]
    codes = [index.code for index in reached]

    # The study may be put to the public, so it shows no day whose data has not passed the checks.
    checked = Standing.objects.filter(index__in=reached, is_daily=True)
    checked = checked.exclude(state__in=[Standing.State.FAILED, Standing.State.TERMINATED])
    until = checked.aggregate(last=Min("as_of"))["last"]

    def under(version: Version, since: date) -> Outcome:
        earlier = [kept for kept in history.versions if (kept.effective or date.min) < since]
        dated = replace(version, effective=since if earlier else None, rebalance=False)
        return _calculate([*others, Methodology((*earlier, dated))], codes, market, until)

    report_progress("Calculating the versions as they would be dated", 0.05)
    earlier = tuple(kept for kept in history.versions if (kept.effective or date.min) < new.effective)
    faults = _stops(_calculate([*others, Methodology((*earlier, new))], codes, market))
    missing = sorted(set(missing_needs(new.rulebook, market)) - set(missing_needs(old.rulebook, market)))
    faults += [f"The new rules need {listed(need.words() for need in missing)}."] if missing else []

    today, start = clock.today(), min(rules.start.date for rules in old.rulebook.indices.values())
    candidates = [date(today.year - years, 1, 1) for years in _YEARS_BACK]
    candidates = [date.min, *(day for day in candidates if start < day < new.effective), min(new.effective, today)]
    for tried, since in enumerate(candidates):
        report_progress("Calculating both rule sets", 0.3 + 0.7 * tried / len(candidates))
        after = under(new, since)
        if not _stops(after):
            break
    else:
        faults = faults or _stops(after)
    before = under(old, since)
    entries = [_entry(code, before[code], after[code], since) for code in codes if len(after[code].days)]
    remarks = [f"Under the present rules: {stop}" for stop in _stops(before)]
    return _study(batch, entries, faults, remarks=remarks, lists=ungoverned_lists(new.rulebook))


def data_study(indices: list[Index], layer_on: Callable[[date], Layer], day: date) -> Study:
    """What the indices would hold at the last close if the change had been made by then."""
    batch, reached = last_batch(), with_dependants(indices)
    market, codes = Market(dataset_after(batch)), [index.code for index in reached]
    methodologies = [family.methodology() for family in {index.family for index in reached}]
    report_progress("Calculating the indices as they are", 0.1)
    before = _calculate(methodologies, codes, market)
    priced = (last_priced_day(index.family.methodology(), index.code, market) for index in indices)
    priced = (own for own in priced if own != date.min)  # which an index has that holds only other indices
    last = min([clock.today(), *priced, *(before[index.code].as_of or day for index in indices)])
    # An index that has stopped is tried on the day itself, since getting it going again may be the point.
    is_stopped = any(before[index.code].stop for index in indices)
    trial_day = day if is_stopped or day <= last else last
    report_progress("Calculating them with the change", 0.5)
    after = _calculate(methodologies, codes, Market(overlaid([Layer(market.dataset), layer_on(trial_day)])))
    since = trial_day - timedelta(days=92)
    entries = [_entry(code, before[code], after[code], since) for code in codes if len(after[code].days)]
    remark = f"There are no prices of {day} yet, so the change is tried on {trial_day}."
    return _study(batch, entries, _stops(after), remarks=[remark] if trial_day != day else [])


def ungoverned_lists(rulebook: Rulebook) -> str:
    """A hash of the component lists that it holds and that no launched index does."""
    names = {need.name for need in rulebook.needs() if need.kind == "components"}
    if not (names := names - set(GovernedList.objects.values_list("name", flat=True))):
        return ""
    rows = current_dataset().components
    return canonical.digest(sorted(rows[rows["list"].isin(names)].iloc[:, :4].map(str).to_numpy().tolist()))


def _calculate(
    methodologies: Iterable[Methodology], codes: Iterable[str], market: Market, until: date | None = None
) -> Outcome:
    return calculate_all(codes, with_underlyings(methodologies), market, until or clock.today())


def _stops(outcome: Outcome) -> list[str]:
    return [f"{code}: {calculation.stop}" for code, calculation in outcome.items() if calculation.stop]


def _study(batch: int, indices: list[Study], faults: list[str], remarks: Iterable[str] = (), lists: str = "") -> Study:
    return {"batch": batch, "indices": indices, "faults": faults, "remarks": list(remarks), "lists": lists}


def _entry(code: str, old: Calculation | None, new: Calculation, since: date) -> Study:
    sides = {name: side for name, side in (("old", old), ("new", new)) if side and len(side.days)}
    levels = {name: dict(zip(side.days.tolist(), side.unrounded.tolist(), strict=True)) for name, side in sides.items()}
    days = sorted(set[date]().union(*levels.values()))
    days = days[max(sum(day < since for day in days) - 1, 0) :]
    shared = [day for day in days if all(day in side for side in levels.values())]
    rules = new.methodology.rules_on(code, date.max)
    return {
        "code": code,
        "name": rules.name,
        "decimals": rules.decimals,
        "is_same": len(sides) == 2 and all(levels["old"].get(day) == levels["new"].get(day) for day in days),
        "days": days,
        "levels": {
            name: [round(side[day], 4) if day in side else None for day in days] for name, side in levels.items()
        },
        "figures": {name: _figures(sides[name], side, shared) for name, side in levels.items() if len(shared) > 1},
        "today": {name: _today(side) for name, side in sides.items()},
        "findings": [finding.message for finding in new.findings if finding.kind != "level_step"][:20],
    }


def _figures(calculation: Calculation, levels: Mapping[date, float], days: list[date]) -> Study:
    measured = performance(np.array(days, "datetime64[D]"), np.array([levels[day] for day in days]))
    turnover = math.fsum(
        adoption.turnover
        for stretch in calculation.stretches
        for day, adoption in stretch.journal.adoptions.items()
        if days[0] < day <= days[-1]
    )
    return asdict(measured) | {"turnover": turnover / max((days[-1] - days[0]).days / 365.25, 1)}


def _today(calculation: Calculation) -> Study:
    *_, level = calculation.levels()
    held = level.adoption.holding.composition() if level.adoption else level.composition()
    weights = dict(zip(held.instruments, held.weights.round(8).tolist(), strict=True))
    return {"day": level.day, "weights": weights, "exposure": level.figures.get("exposure")}
