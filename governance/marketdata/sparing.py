"""What a file would undo. Feeds resend old files, and each day's file often repeats the days before.

An earlier value that staff have replaced by hand is left out, and their decision stands. Any other change to what they
set, and any return to a value that a later file corrected, is disputed: only a person can say which is right.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calculations.arrays import Flags
from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel
from calculations.market.layers import REPLACED_BY, Layer, has_key_in, overlaid
from governance.audit import canonical
from governance.marketdata.differences import SHOWN, cell_text
from governance.marketdata.models import Batch
from governance.marketdata.store import current_dataset

_NAMED = 5
Cells = tuple[str, ...]
# The rows of one key: several for a component list, and none for a record that is withdrawn.
Content = tuple[Cells, ...]


class Clash(NamedTuple):
    what: str
    stored: str
    sent: str
    # The one that made the correction.
    batch: int


@dataclass(frozen=True)
class Clashes:
    count: int = 0
    rows: tuple[Clash, ...] = ()

    @property
    def key(self) -> str:
        """The same for the same clashes."""
        return canonical.digest([self.count, self.rows])

    def __bool__(self) -> bool:
        return bool(self.count)

    def __add__(self, other: "Clashes") -> "Clashes":
        return Clashes(self.count + other.count, (self.rows + other.rows)[:SHOWN])

    def __str__(self) -> str:
        named = "; ".join(
            f"{row.what} ({row.stored} in batch {row.batch}, and not {row.sent})" for row in self.rows[:_NAMED]
        )
        return named + (f"; and {self.count - _NAMED:,} more" if self.count > _NAMED else "")


class Spared(NamedTuple):
    rest: Any
    standing: Clashes = Clashes()
    disputed: Clashes = Clashes()


def spare_corrections(dataset: Dataset, *, undo: bool = False) -> Spared:
    """The data without what would undo a correction. With `undo`, what is disputed stays in."""
    stored, standing, disputed = current_dataset(), Clashes(), Clashes()
    for kind in (*SERIES_KINDS, *RECORD_COLUMNS):
        spare: Any = _in_series if kind in SERIES_KINDS else _in_records
        spared = spare(kind, getattr(stored, kind), getattr(dataset, kind), undo)
        dataset = replace(dataset, **{kind: spared.rest})
        standing, disputed = standing + spared.standing, disputed + spared.disputed
    return Spared(dataset, standing, disputed)


def _verdicts(was_stored: Flags, batches: Any) -> tuple[Flags, Flags]:
    """What stands and what is disputed, by the batch that made each value what it is. Work by hand has a reason."""
    is_by_hand = np.isin(batches, list(Batch.objects.exclude(reason="").values_list("number", flat=True)))
    return is_by_hand & was_stored, is_by_hand ^ was_stored


def _in_series(kind: str, stored: Panel, sent: Panel, undo: bool) -> Spared:
    old = stored.on(sent.dates, sent.names)
    rows, columns = np.nonzero((old != sent.values) & ~np.isnan(old) & ~np.isnan(sent.values))
    if not len(rows):
        return Spared(sent)
    (used_rows, in_rows), (used_columns, in_columns) = (np.unique(at, return_inverse=True) for at in (rows, columns))
    days, names, new = sent.dates[used_rows], [sent.names[at] for at in used_columns], sent.values[rows, columns]
    values, batches, was_stored = np.full(len(new), np.nan), np.zeros(len(new), int), np.zeros(len(new), bool)
    for number, spans in Batch.objects.values_list("number", "spans"):
        if kind in spans and spans[kind][0] <= str(days[-1]) and str(days[0]) <= spans[kind][1]:
            given = getattr(Batch.objects.get(pk=number).layer().added, kind).on(days, names)[in_rows, in_columns]
            changes = ~np.isnan(given) & (given != values)
            values[changes], batches[changes] = given[changes], number
            was_stored |= given == new

    def clashes(flags: Flags) -> Clashes:
        shown = (
            Clash(
                f"{names[in_columns[at]]} on {days[in_rows[at]]}",
                cell_text(float(values[at])),
                cell_text(float(new[at])),
                int(batches[at]),
            )
            for at in np.flatnonzero(flags)[:SHOWN]
        )
        return Clashes(int(flags.sum()), tuple(shown))

    standing, disputed = _verdicts(was_stored, batches)
    left_out, rest = standing if undo else standing | disputed, sent.values.copy()
    rest[rows[left_out], columns[left_out]] = np.nan
    return Spared(replace(sent, values=rest), clashes(standing), clashes(disputed))


def _in_records(kind: str, stored: pd.DataFrame, sent: pd.DataFrame, undo: bool) -> Spared:
    if sent.empty or (changing := _changing(kind, stored, sent)).empty:
        return Spared(sent)
    terms = [str(name) for name in sent if name not in (*REPLACED_BY[kind], *ORIGIN_COLUMNS)]
    new, state = _contents(kind, changing, terms), Dataset()
    old: dict[Cells, Content] = dict.fromkeys(new, ())
    batches, was_stored = dict.fromkeys(new, 0), dict.fromkeys(new, False)
    for batch in Batch.objects.filter(counts__has_any_keys=[kind, f"withdrawn {kind}"]).defer(None).iterator(50):
        parts = [rows[has_key_in(kind, rows, changing)] for rows in (getattr(part, kind) for part in batch.layer())]
        if any(map(len, parts)):
            state = overlaid([Layer(state), Layer(*(Dataset(**{kind: part}) for part in parts))])
            now = _contents(kind, getattr(state, kind), terms)
            for key in (key for key in new if now.get(key, ()) != old[key]):
                old[key], batches[key] = now.get(key, ()), batch.number
                was_stored[key] |= old[key] == new[key]

    def clashes(keys: list[Cells]) -> Clashes:
        shown = (
            Clash(
                " ".join(filter(None, key)),
                _in_words(kind, terms, old[key], new[key]),
                _in_words(kind, terms, new[key], old[key]),
                batches[key],
            )
            for key in keys[:SHOWN]
        )
        return Clashes(len(keys), tuple(shown))

    standing, disputed = (
        [key for key, applies in zip(new, flags, strict=True) if applies]
        for flags in _verdicts(np.array([*was_stored.values()]), [*batches.values()])
    )
    left_out = set(standing if undo else standing + disputed)
    unwanted = changing[[key in left_out for key in _cells(changing, REPLACED_BY[kind])]]
    rest = sent[~has_key_in(kind, sent, unwanted)].reset_index(drop=True)
    return Spared(rest, clashes(standing), clashes(disputed))


def _changing(kind: str, stored: pd.DataFrame, sent: pd.DataFrame) -> pd.DataFrame:
    """The rows that differ from the stored ones of their key, or whose key was withdrawn. Mostly there are none."""
    columns = [name for name in sent if name not in ORIGIN_COLUMNS]
    is_stored, is_changing = has_key_in(kind, sent, stored), np.zeros(len(sent), bool)
    if is_stored.any():
        both = pd.concat([stored[has_key_in(kind, stored, sent)].reindex(columns=columns), sent[is_stored][columns]])
        is_changing = has_key_in(kind, sent, both[~both.duplicated(keep=False)])
    for batch in Batch.objects.filter(counts__has_key=f"withdrawn {kind}").defer(None):
        is_changing |= ~is_stored & has_key_in(kind, sent, getattr(batch.layer().withdrawn, kind))
    changing: pd.DataFrame = sent[is_changing]
    return changing


def _cells(rows: pd.DataFrame, columns: list[str]) -> list[Cells]:
    return [tuple(map(cell_text, row)) for row in rows.reindex(columns=columns).astype(object).to_numpy()]


def _contents(kind: str, rows: pd.DataFrame, terms: list[str]) -> dict[Cells, Content]:
    found: dict[Cells, list[Cells]] = {}
    for key, cells in zip(_cells(rows, REPLACED_BY[kind]), _cells(rows, terms), strict=True):
        found.setdefault(key, []).append(cells)
    return {key: tuple(sorted(cells)) for key, cells in found.items()}


def _in_words(kind: str, terms: list[str], these: Content, others: Content) -> str:
    if not these:
        return "cancelled"
    if kind == "components":
        own = [" at ".join(filter(None, row)) for row in these if row not in others]
        return f"a list of {len(these):,}" + (f" with {', '.join(own[:_NAMED])}" if own else "")
    pairs = zip(terms, these[0], others[0] if others else [""] * len(terms), strict=True)
    return ", ".join(f"{name} {this or 'empty'}" for name, this, other in pairs if this != other) or "in force"
