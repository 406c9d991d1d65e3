"""Measures and comparisons, as tables, sentences and records for other programs."""
