"""Which runs a dataset holds, whether they are as written, and rebuilding those that are not."""
