"""The audit trail, in plain sentences."""
