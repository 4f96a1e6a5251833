"""Quotes, and the indicative levels that are made from them during the day."""
