"""Market data, kept as immutable batches."""
