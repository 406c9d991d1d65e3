"""Fuzzing of the parsers that we wrote, outside CI."""
