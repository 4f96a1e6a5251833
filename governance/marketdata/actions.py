"""How data comes in."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.market import storage
from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel
from calculations.market.layers import Layer
from governance.access import mail
from governance.access.models import Role, User
from governance.access.permissions import has_role, require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.marketdata.lists import Lists, split_governed, submit_lists
from governance.marketdata.models import Batch, Instrument, Series
from governance.marketdata.sparing import Clashes, spare_corrections
from governance.marketdata.store import dataset_after, last_batch


class Sifted(NamedTuple):
    # The data without its governed lists, and without what would undo a correction.
    rest: Dataset
    governed: Lists
    standing: Clashes
    disputed: Clashes
    # The batch that brought the same data before.
    earlier: Batch | None


@dataclass(frozen=True)
class Intake:
    batch: Batch | None
    is_repeat: bool
    # Lists of launched indices: those whose rows now wait for the committee, and those that it has had before.
    held_lists: list[str]
    repeated_lists: list[str]
    # What was left out.
    standing: Clashes
    disputed: Clashes

    def __str__(self) -> str:
        sentences = []
        if self.batch and self.is_repeat:
            sentences.append(f"The same data came in before, as batch {self.batch.number}. Nothing has changed.")
        elif self.batch:
            sentences.append(f"Stored as batch {self.batch.number}: {self.batch.contents}.")
        sentences += [
            f"The list {name} belongs to a launched index, so its change waits for the committee."
            for name in self.held_lists
        ]
        sentences += [
            f"The same change to the list {name} came in before, and opens no second proposal. If the first did not "
            "pass, an admin can propose it anew under Methodologies."
            for name in self.repeated_lists
        ]
        if self.standing:
            sentences.append(f"The decision of staff stands for {self.standing}.")
        if self.disputed:
            sentences.append(f"Left out, as it would undo a correction: {self.disputed}.")
        return " ".join(sentences) or "There is nothing new. Nothing has changed."


@transaction.atomic
def take_in(actor: User | None, dataset: Dataset, source: str, *, undo: bool = False) -> Intake:
    """Store data, or nothing if the same came before. `actor=None` is the operator at the command line.

    With `undo`, a person has said that the disputed values count.
    """
    if actor:
        require_role(actor, Role.STAFF, Role.ADMIN)
    check_kinds(actor, dataset)
    take_turn()
    rest, governed, standing, disputed, earlier = sift(dataset, undo=undo)
    held, repeated = submit_lists(actor, governed, source)
    batch = earlier or (add_batch(actor, Layer(rest), source) if counts(rest) else None)
    return Intake(batch, earlier is not None, held, repeated, standing, Clashes() if undo else disputed)


def tell_of_dispute(source: str, disputed: Clashes, advice: str) -> None:
    """For data that came with nobody watching."""
    body = f"This part of {source} was left out, as it would undo a correction: {disputed}.\n\n{advice}"
    mail.send(mail.addresses_of(Role.STAFF), "New data would undo a correction", body, once=f"dispute {disputed.key}")


def sift(dataset: Dataset, *, undo: bool = False) -> Sifted:
    """For the preview too, so that it shows exactly what would be stored."""
    ungoverned, governed = split_governed(dataset)
    rest, standing, disputed = spare_corrections(ungoverned, undo=undo)
    if undo and disputed:
        return Sifted(rest, governed, standing, disputed, None)
    earlier = _earlier_batch(ungoverned) or (_earlier_batch(rest) if standing or disputed else None)
    return Sifted(rest, governed, standing, disputed, earlier)


def check_kinds(actor: User | None, dataset: Dataset) -> None:
    """A file is no way round the roles."""
    if actor and not dataset.closures.empty and not has_role(actor, Role.ADMIN):
        raise ValidationError("Only an admin changes calendars: take the closures out, or ask an admin to send them.")
    if not dataset.adjustments.empty:
        raise ValidationError("Only the committee makes extraordinary adjustments: take them out, and propose them.")


def _earlier_batch(dataset: Dataset) -> Batch | None:
    return Batch.objects.filter(address=storage.content_address(dataset), is_override=False).first()


def add_batch(actor: User | None, layer: Layer, source: str, reason: str = "", *, is_override: bool = False) -> Batch:
    """For actions that have made their own checks, and hold the turn."""
    withdrawn = counts(layer.withdrawn)
    panels = {kind: panel for kind in SERIES_KINDS if (panel := getattr(layer.added, kind)).values.size}
    batch = Batch.objects.create(
        number=last_batch() + 1,
        address=storage.content_address(layer.added),
        source=source,
        reason=reason,
        is_override=is_override,
        spans={kind: [str(panel.dates[0]), str(panel.dates[-1])] for kind, panel in panels.items()},
        counts=counts(layer.added) | {f"withdrawn {kind}": count for kind, count in withdrawn.items()},
        content=storage.to_bytes(layer.added),
        withdrawn=storage.to_bytes(layer.withdrawn) if withdrawn else b"",
        added_at=clock.now(),
        added_by=actor,
    )
    if not layer.added.instruments.empty:
        _copy_instruments(layer.added.instruments, batch)
    for kind, panel in panels.items():
        _copy_series(kind, panel)
    record("batch.added", actor=actor, subject=batch, after={"source": source, **batch.counts}, reason=reason)
    enqueue("publication.wake_all")
    return batch


def _copy_instruments(rows: pd.DataFrame, batch: Batch) -> None:
    if Instrument.objects.exists():
        # An earlier batch may have a row from a later day.
        stored = dataset_after(batch.number - 1).instruments
        rows = pd.concat([stored[stored["instrument"].isin(rows["instrument"])], rows])
    particulars = ["name", "currency", "exchange", "country", "isin"]
    latest = rows.sort_values("from", na_position="first", kind="stable").drop_duplicates("instrument", keep="last")
    instruments = (Instrument(*row) for row in latest[["instrument", *particulars]].to_numpy().tolist())
    Instrument.objects.bulk_create(
        instruments, 500, update_conflicts=True, update_fields=particulars, unique_fields=["code"]
    )


def _copy_series(kind: str, panel: Panel) -> None:
    stored = {row[0]: row[1:] for row in Series.objects.filter(kind=kind).values_list("name", "first_day", "last_day")}
    known = ~np.isnan(panel.values)
    firsts, lasts = panel.dates[known.argmax(axis=0)], panel.dates[::-1][known[::-1].argmax(axis=0)]
    rows = []
    for column in np.flatnonzero(known.any(axis=0)):
        days = [firsts[column].item(), lasts[column].item(), *stored.get(panel.names[column], ())]
        rows.append(Series(kind=kind, name=panel.names[column], first_day=min(days), last_day=max(days)))
    Series.objects.bulk_create(
        rows, 500, update_conflicts=True, update_fields=["first_day", "last_day"], unique_fields=["kind", "name"]
    )


def counts(dataset: Dataset) -> dict[str, int]:
    values = {kind: int(np.count_nonzero(~np.isnan(getattr(dataset, kind).values))) for kind in SERIES_KINDS}
    rows = {kind: len(getattr(dataset, kind)) for kind in RECORD_COLUMNS}
    return {kind: count for kind, count in (values | rows).items() if count}
