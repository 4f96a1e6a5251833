"""A zip with which anyone can check an index's levels for themselves."""
