"""Reliability block diagrams: exact reliability, and simulated availability."""
