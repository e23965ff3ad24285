"""The tables of maintenance planning and control."""
