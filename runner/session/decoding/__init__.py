"""Decoding during a run."""
