"""Bringing runs into a dataset, amending them, and erasing a subject."""
