import math
from typing import Any

# Published levels must agree exactly. What lies behind them may differ in the last bits on another processor.
TOLERANCE = 1e-11


def agree(first: Any, second: Any, tolerance: float = TOLERANCE, floor: float = 1e-13) -> bool:
    """Whether two JSON values are the same, their numbers within a relative tolerance or an absolute floor."""
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=floor)
    if first == second:
        return True
    if isinstance(first, dict) and isinstance(second, dict) and first.keys() == second.keys():
        return all(agree(first[key], second[key], tolerance, floor) for key in first)
    if isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        return all(agree(one, other, tolerance, floor) for one, other in zip(first, second, strict=True))
    return False
