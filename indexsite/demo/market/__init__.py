"""Simulated markets, on which every built-in index can be calculated up to any day."""

from indexsite.demo.market.simulation import simulate

__all__ = ["simulate"]
