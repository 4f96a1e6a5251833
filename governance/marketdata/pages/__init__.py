"""The pages under Data."""
