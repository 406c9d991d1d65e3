"""Moved to `runner.core.chart`."""

from runner.core.chart import Chart, Curve

__all__ = ["Chart", "Curve"]
