"""Maintenance policies and their long-run cost."""
