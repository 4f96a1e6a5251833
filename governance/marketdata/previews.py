"""What a person should know of a reading before it counts. Uploads store it as JSON."""

from dataclasses import asdict
from itertools import islice
from typing import Any

from calculations.market import storage
from calculations.market.dataset import SERIES_KINDS, Dataset
from calculations.market.reading import Reading
from governance.marketdata.actions import sift
from governance.marketdata.differences import SHOWN, differences, suspect_moves
from governance.marketdata.doubts import currencies_as_prices, future_values, lost_exchanges, moved_events
from governance.marketdata.names import KnownNames
from governance.marketdata.store import current_dataset

_NAMES_SHOWN = 6


def preview_of(reading: Reading, names: KnownNames) -> dict[str, Any]:
    stored = current_dataset()
    dataset, governed, standing, disputed, earlier = sift(reading.dataset)
    counting = Dataset() if earlier else dataset
    unknown = unknown_instruments(stored, reading.dataset)
    suspects = list(islice(suspect_moves(stored, counting), SHOWN + 1))
    doubts, moved = [*future_values(dataset, "prices", "fx"), *lost_exchanges(dataset)], moved_events(stored, dataset)
    warnings = [*doubts, *future_values(dataset, "rates"), *currencies_as_prices(dataset), *moved]
    warnings += map(str, reading.warnings)
    return {
        "address": storage.content_address(reading.dataset),
        "repeat_of": earlier and earlier.number,
        "tables": [
            asdict(table)
            | {"names": table.names[:_NAMES_SHOWN], "more_names": max(len(table.names) - _NAMES_SHOWN, 0)}
            | {"columns": table.columns[:_NAMES_SHOWN] if table.kind in SERIES_KINDS else []}
            for table in reading.tables[: 4 * SHOWN]
        ],
        "differences": [difference._asdict() for difference in differences(stored, counting)],
        "unknown": unknown[:SHOWN],
        "unknown_count": len(unknown),
        "suspects": [move._asdict() for move in suspects[:SHOWN]],
        "has_more_suspects": len(suspects) > SHOWN,
        "aliases": dict(islice(names.used.items(), SHOWN)),
        "governed": sorted({name for name, _ in governed}),
        "standing": str(standing),
        "disputed": asdict(disputed) | {"key": disputed.key} if disputed else {},
        "doubts": doubts,
        "moved_events": moved,
        "warnings": warnings[: 4 * SHOWN],
    }


def consequences(preview: dict[str, Any]) -> list[object]:
    """If these are no longer what was shown, the person has to look again."""
    changes = [[each["changed"], list(map(list, each["changes"]))] for each in preview["differences"]]
    return [preview["address"], preview["disputed"].get("key"), [each for each in changes if each[0]]]


def unknown_instruments(stored: Dataset, incoming: Dataset) -> list[str]:
    records = (incoming.events, incoming.components, incoming.universe, incoming.fund_sizes)
    named = set(incoming.prices.names).union(*(rows["instrument"] for rows in records))
    return sorted(named.difference(stored.instruments["instrument"], incoming.instruments["instrument"]))
