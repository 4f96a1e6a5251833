"""Accounting to clients: the explanation of a level, and the evidence pack."""
