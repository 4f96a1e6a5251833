"""Notices, their feeds, and subscriptions to them."""
