"""Names for the kinds of array that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]

DAY = np.dtype("datetime64[D]")
