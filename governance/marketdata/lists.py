"""Rows for the lists of launched indices, which are kept aside for the committee."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from calculations.market.dataset import Dataset
from governance.access.models import User
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record
from governance.marketdata.models import GovernedList, ListSubmission
from governance.marketdata.store import current_dataset

Lists = dict[tuple[str, date], list[list[Any]]]


def split_governed(dataset: Dataset) -> tuple[Dataset, Lists]:
    """The data that can count at once, and the governed lists in it that differ from the stored ones."""
    is_governed = dataset.components["list"].isin(GovernedList.objects.values_list("name", flat=True))
    if not is_governed.any():
        return dataset, {}
    stored = dict(_lists(current_dataset().components))
    differing = {key: rows for key, rows in _lists(dataset.components[is_governed]) if rows != stored.get(key)}
    return replace(dataset, components=dataset.components[~is_governed]), differing


def submit_lists(actor: User | None, lists: Lists, source: str) -> tuple[list[str], list[str]]:
    """Keep each list, unless it came before. Gives the names of the new ones, and of the others.

    The caller holds the turn.
    """
    new = set()
    for (name, day), rows in lists.items():
        if rows not in ListSubmission.objects.filter(list=name, day=day).values_list("rows", flat=True):
            submission = ListSubmission.objects.create(
                list=name, day=day, rows=rows, source=source, submitted_by=actor, submitted_at=clock.now()
            )
            record("list.submitted", actor=actor, subject=submission, after={"source": source, "rows": len(rows)})
            enqueue("oversight.propose_lists")
            new.add(name)
    return sorted(new), sorted({name for name, _ in lists} - new)


def _lists(components: pd.DataFrame) -> Iterator[tuple[tuple[str, date], list[list[Any]]]]:
    for _, rows in components.sort_values("instrument").groupby(["list", "date"]):
        weights = (None if pd.isna(weight) else weight for weight in rows["weight"].tolist())
        key = rows["list"].iloc[0], rows["date"].iloc[0].date()
        yield key, [list(pair) for pair in zip(rows["instrument"], weights, strict=True)]
