"""Moved to `runner.core.wording`."""

from runner.core.wording import counted, listed, percent

__all__ = ["counted", "listed", "percent"]
