"""Per-subject tables, their file formats and the HTML report."""
