"""Choosing electrodes by their place."""

import re

from runner.core.channels import channel_key

_OVER_VISUAL_CORTEX = re.compile(r"(o|po|i)(z|\d+)")


def over_visual_cortex(channels: tuple[str, ...]) -> tuple[str, ...]:
    """Those at the back of the head, or all if there is none."""
    return tuple(name for name in channels if _OVER_VISUAL_CORTEX.fullmatch(channel_key(name))) or channels
