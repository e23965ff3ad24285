"""Excel, through xlwings: the add-in's builder, its Python side, and install and doctor."""

# A reply that starts with this is a failure. COM cannot carry an Excel error value back, so the VBA makes it.
FAILURE_MARK = "ideg-xl failed "
