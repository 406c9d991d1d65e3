"""A chain of processing blocks, each feeding the next."""

from typing import Any

from runner.core.models import Options


class ChainSpec(Options):
    channel: str | None = None
    """The input; by default the first named channel."""
    blocks: tuple[Any, ...] = ()
