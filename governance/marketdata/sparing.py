"""A vendor's next file often repeats a wrong value. That must not undo the override which put it right."""

from dataclasses import replace

import numpy as np

from calculations.arrays import DAY
from calculations.market.dataset import SERIES_KINDS, Dataset, Panel
from governance.marketdata.models import Override
from governance.marketdata.store import current_dataset


def spare_overrides(dataset: Dataset) -> tuple[Dataset, list[Override]]:
    """The data without the very values that staff have overridden, and those overrides."""
    standing = []
    for kind in SERIES_KINDS:
        panel: Panel = getattr(dataset, kind)
        if not panel.values.size:
            continue
        overrides = Override.objects.filter(kind=kind, day__range=panel.dates[[0, -1]].tolist())
        met = [each for each in overrides if _value(panel, each) == each.old]
        # Staff may have taken an override back, by another.
        if met := [each for each in met if _value(getattr(current_dataset(), kind), each) != each.old]:
            values = panel.values.copy()
            for each in met:
                values[panel.dates.searchsorted(np.datetime64(each.day)), panel.columns[each.series]] = np.nan
            dataset = replace(dataset, **{kind: replace(panel, values=values)})  # type: ignore[arg-type]
            standing += met
    return dataset, standing


def _value(panel: Panel, override: Override) -> float:
    return float(panel.on(np.array([override.day], DAY), [override.series]).item())
