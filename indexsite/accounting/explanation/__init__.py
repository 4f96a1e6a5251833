"""Why a level is what it is, from what was stored with it, as far as the reader may know."""
