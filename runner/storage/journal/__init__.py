"""A run's append-only journals, which are the truth about it."""
