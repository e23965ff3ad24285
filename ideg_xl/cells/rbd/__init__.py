"""Block diagrams as people draw and list them."""
