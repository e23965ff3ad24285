"""Repairable systems: trend, the power-law process, and imperfect repair."""
