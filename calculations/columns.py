"""Named arrays and a JSON header in one zip, which NumPy opens as an .npz file. Nothing in it is pickled."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]


def pack(header: Mapping[str, Any], arrays: Arrays) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("header.json", "w") as member:
            member.write(json.dumps(header).encode())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


def unpack(content: bytes) -> tuple[dict[str, Any], Arrays]:
    """Each array is read when it is asked for."""
    archive = np.load(io.BytesIO(content), allow_pickle=False)
    return json.loads(archive["header.json"]), archive
