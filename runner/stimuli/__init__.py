"""One module per kind of stimulus. Each is an options model that imports without pygame."""
