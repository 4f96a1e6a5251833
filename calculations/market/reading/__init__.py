"""The one reader of data files. What it can't read with certainty, it refuses."""

from calculations.market.reading.options import KINDS, ReadOptions
from calculations.market.reading.reader import Reading, read_files, read_paths, reading_ahead

__all__ = ["KINDS", "ReadOptions", "Reading", "read_files", "read_paths", "reading_ahead"]
