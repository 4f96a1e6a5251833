class Fault(Exception):
    """A stored record is not what was written. The message names the record."""
