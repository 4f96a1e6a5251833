"""A dataset as bytes, stored by column so that years of prices load in one read."""

import hashlib
import json
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calculations import columns
from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, SERIES_KINDS, Dataset, Panel

FORMAT = 1


def to_bytes(dataset: Dataset) -> bytes:
    return columns.pack(*_columns(dataset))


def content_address(dataset: Dataset) -> str:
    """A hash of the data alone, whichever files it came from."""
    header, arrays = _columns(dataset, without=ORIGIN_COLUMNS)
    digest = hashlib.sha256(json.dumps(header).encode())
    for array in arrays.values():
        digest.update(np.where(np.isnan(array), np.nan, array).tobytes() if array.dtype == float else array.tobytes())
    return digest.hexdigest()


def from_bytes(content: bytes) -> Dataset:
    header, arrays = columns.unpack(content)
    if header["format"] != FORMAT:
        raise ValueError(f"This data has format {header['format']}, and only {FORMAT} can be read.")
    kinds: dict[str, Any] = {
        kind: Panel(arrays[f"{kind}.dates"], tuple(names), arrays[f"{kind}.values"])
        for kind, names in header["series"].items()
    }
    for kind, texts in header["records"].items():
        frame = {}
        for place, (name, words) in enumerate(texts.items()):
            array = arrays[f"{kind}.{place}"]
            frame[name] = pd.Series(array) if words is None else pd.Series(np.array(words, object)[array], dtype=object)
        kinds[kind] = pd.DataFrame(frame)
    return Dataset(**kinds)


def _columns(dataset: Dataset, without: Container[str] = ()) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """A column of text is stored as its distinct words, in the header, and each cell's place among them."""
    header: dict[str, Any] = {"format": FORMAT, "series": {}, "records": {}}
    arrays: dict[str, NDArray[Any]] = {}
    for kind in SERIES_KINDS:
        if (panel := getattr(dataset, kind)).names:
            header["series"][kind] = panel.names
            arrays |= {f"{kind}.dates": panel.dates, f"{kind}.values": panel.values}
    for kind in (kind for kind in RECORD_COLUMNS if not getattr(dataset, kind).empty):
        frame, texts = getattr(dataset, kind), header["records"].setdefault(kind, {})
        for place, name in enumerate(name for name in frame if name not in without):
            if frame[name].dtype.kind in "Mif":
                arrays[f"{kind}.{place}"], texts[name] = frame[name].to_numpy(), None
            else:
                places, words = pd.factorize(frame[name].fillna(""))
                arrays[f"{kind}.{place}"], texts[name] = places.astype(np.int32), list(words)
    return header, arrays
