"""Maintenance planning and control. Moments are hours on one calendar clock, and NaN is one that is not known."""
