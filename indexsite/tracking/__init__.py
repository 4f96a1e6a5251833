"""The daily files that a tracker needs."""
