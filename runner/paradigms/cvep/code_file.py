"""Moved to `runner.protocols.code_file`."""

from runner.protocols.code_file import parse_codes, read_codes

__all__ = ["parse_codes", "read_codes"]
