"""Results as tables, charts and HTML. Nothing here computes a figure."""
