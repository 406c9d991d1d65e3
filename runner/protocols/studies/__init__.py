"""A study: what every subject does, and what will be compared."""
