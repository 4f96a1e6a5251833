"""How data comes in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from django.db import transaction

from calculations.market import storage
from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset
from calculations.market.layers import Layer
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.marketdata.models import Batch, GovernedList, Instrument
from governance.marketdata.store import last_batch


@dataclass(frozen=True)
class Intake:
    batch: Batch | None
    is_repeat: bool
    # Lists of launched indices, whose rows wait for the committee.
    held_lists: list[str]

    def __str__(self) -> str:
        sentences = []
        if self.batch and self.is_repeat:
            sentences.append(f"The same data came in before, as batch {self.batch.number}. Nothing has changed.")
        elif self.batch:
            sentences.append(f"Stored as batch {self.batch.number}: {self.batch.contents}.")
        sentences += [
            f"The list {name} belongs to a launched index, so only the committee can change it."
            for name in self.held_lists
        ]
        return " ".join(sentences)


@transaction.atomic
def take_in(actor: User | None, dataset: Dataset, source: str) -> Intake:
    """Store data whole, or nothing if the same came before. `actor=None` is the operator at the command line."""
    if actor:
        require_role(actor, Role.STAFF, Role.ADMIN)
    take_turn()
    governed = dataset.components["list"].isin(GovernedList.objects.values_list("name", flat=True))
    held_lists = sorted(set(dataset.components["list"][governed]))
    dataset = replace(dataset, components=dataset.components[~governed])
    if earlier := Batch.objects.filter(address=storage.content_address(dataset)).first():
        return Intake(earlier, True, held_lists)
    return Intake(add_batch(actor, Layer(dataset), source) if counts(dataset) else None, False, held_lists)


def add_batch(actor: User | None, layer: Layer, source: str, reason: str = "") -> Batch:
    """For actions that have made their own checks, and hold the turn."""
    withdrawn = counts(layer.withdrawn)
    batch = Batch.objects.create(
        number=last_batch() + 1,
        address=storage.content_address(layer.added),
        source=source,
        counts=counts(layer.added) | {f"withdrawn {kind}": count for kind, count in withdrawn.items()},
        content=storage.to_bytes(layer.added),
        withdrawn=storage.to_bytes(layer.withdrawn) if withdrawn else b"",
        added_at=clock.now(),
        added_by=actor,
    )
    _copy_instruments(layer.added.instruments)
    record("batch.added", actor=actor, subject=batch, after={"source": source, **batch.counts}, reason=reason)
    enqueue("publication.wake_all")
    return batch


def _copy_instruments(rows: pd.DataFrame) -> None:
    particulars = ["name", "currency", "exchange", "country", "isin"]
    latest = rows.sort_values("from", na_position="first").drop_duplicates("instrument", keep="last")
    instruments = (Instrument(*row) for row in latest[["instrument", *particulars]].to_numpy().tolist())
    Instrument.objects.bulk_create(
        instruments, 500, update_conflicts=True, update_fields=particulars, unique_fields=["code"]
    )


def counts(dataset: Dataset) -> dict[str, int]:
    values = {kind: int(np.count_nonzero(~np.isnan(getattr(dataset, kind).values))) for kind in SERIES_KINDS}
    rows = {kind: len(getattr(dataset, kind)) for kind in RECORD_COLUMNS}
    return {kind: count for kind, count in (values | rows).items() if count}
