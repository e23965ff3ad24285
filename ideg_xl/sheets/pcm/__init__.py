"""The sheets of maintenance planning and control. The analysis sheets work without them."""
