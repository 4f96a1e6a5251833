"""The clock, the hash-chained log, append-only tables and background jobs."""
