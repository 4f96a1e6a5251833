"""Datasets laid over each other, so that a later value replaces an earlier one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calculations.arrays import DAY, Flags
from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel

# A later row replaces the earlier ones that agree with it in these. A component list is replaced whole.
REPLACED_BY = {
    "instruments": ["instrument", "from"],
    "withholding": ["country", "from"],
    "events": ["ex_date", "instrument", "type", "other"],
    "components": ["list", "date"],
    "universe": ["date", "instrument"],
    "closures": ["exchange", "date"],
    "fund_sizes": ["instrument", "date"],
    "adjustments": ["index", "date", "instrument", "action"],
}


class Layer(NamedTuple):
    added: Dataset
    # Records that no longer count, such as a cancelled dividend.
    withdrawn: Dataset = Dataset()


def overlaid(layers: Sequence[Layer]) -> Dataset:
    kinds: dict[str, Any] = {kind: _panel([getattr(layer.added, kind) for layer in layers]) for kind in SERIES_KINDS}
    kinds |= {kind: _records(kind, layers) for kind in RECORD_COLUMNS}
    return Dataset(**kinds)


def has_key_in(kind: str, records: pd.DataFrame, others: pd.DataFrame) -> Flags:
    keys = REPLACED_BY[kind]
    return np.asarray(pd.MultiIndex.from_frame(records[keys]).isin(pd.MultiIndex.from_frame(others[keys])))


def _panel(panels: list[Panel]) -> Panel:
    panels = [panel for panel in panels if panel.names]
    if len(panels) < 2:
        return panels[0] if panels else Panel()
    dates = np.unique(np.concatenate([panel.dates for panel in panels])).astype(DAY)
    names = tuple(dict.fromkeys(name for panel in panels for name in panel.names))
    whole = Panel(dates, names, np.full((len(dates), len(names)), np.nan))
    first, *later = panels
    # The first is mostly the whole history. Its columns come first, and there is nothing under it.
    whole.values[dates.searchsorted(first.dates), : len(first.names)] = first.values
    for panel in later:
        cells = np.ix_(dates.searchsorted(panel.dates), np.array([whole.columns[name] for name in panel.names]))
        whole.values[cells] = np.where(np.isnan(panel.values), whole.values[cells], panel.values)
    return whole


def _records(kind: str, layers: Sequence[Layer]) -> pd.DataFrame:
    parts: list[pd.DataFrame] = [getattr(part, kind) for layer in layers for part in (layer.withdrawn, layer.added)]
    filled = {turn: part for turn, part in enumerate(parts) if not part.empty}
    if len(filled) < 2:
        return next((part for turn, part in filled.items() if turn % 2), getattr(Dataset(), kind))
    records = pd.concat([part.assign(_turn=turn) for turn, part in filled.items()], ignore_index=True)
    by_key = records.groupby(REPLACED_BY[kind], dropna=False, sort=False)
    last_turn = by_key["_turn"].transform("max")
    if kind == "universe":
        # Families read different attributes, often from different files, so a file replaces only its own columns.
        partial = [str(name) for name in records if name not in REPLACED_BY[kind] and records[name].isna().any()]
        for name in partial:
            records[name] = by_key[name].ffill().fillna("").astype(object)
    kept = (records["_turn"] == last_turn) & (last_turn % 2 == 1)
    return records[kept].drop(columns="_turn").reset_index(drop=True)
