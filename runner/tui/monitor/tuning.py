"""A block's settings as the operator sees and changes them."""

import math
import os
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import yaml

from runner.core.errors import InputError
from runner.core.files import explain_os_error
from runner.dsp.blocks.block import Block
from runner.dsp.chain import ChainSpec

_UNITS = {
    **dict.fromkeys(("frequency", "width", "up_to", "total_low", "total_high"), "Hz"),
    **dict.fromkeys(("window", "time", "trend"), "s"),
}
UNSET = "none"


def setting_names(block: Block) -> list[str]:
    names = [name for name in type(block).model_fields if name not in Block.model_fields]
    return sorted(names, key=lambda name: name == "window")


def short_name(block: Block) -> str:
    """With its frequency, which tells two notches apart."""
    return f"{block.block} {setting_text(block, 'frequency')}" if hasattr(block, "frequency") else block.block


def setting_text(block: Block, name: str) -> str:
    """As it would be typed."""
    value = getattr(block, name)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return UNSET if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def setting_unit(block: Block, name: str) -> str:
    is_edge = name in ("low", "high") and block.block in ("bandpass", "magnitude", "share")
    return "" if getattr(block, name) is None else "Hz" if is_edge else _UNITS.get(name, "")


def typed_value(text: str) -> str | None:
    return None if text.casefold() in ("", UNSET) else text


def nudged(block: Block, name: str, direction: int) -> Any:
    """The next larger or smaller value: 1 more on 13, 0.1 more on 0.5, or the next choice."""
    value, annotation = getattr(block, name), type(block).model_fields[name].annotation
    if get_origin(annotation) is Literal:
        choices = get_args(annotation)
        return choices[(choices.index(value) + direction) % len(choices)]
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + direction
    if not isinstance(value, float):
        return value
    # Just inside the step, so that going down from 3 undoes going up to it.
    size = abs(value + direction * 1e-9 * abs(value))
    step = 10.0 ** max(math.floor(math.log10(size / 3)), -2) if size else 0.01
    return round(value + direction * step, 9)


def write_chain(spec: ChainSpec, channel: str, name: str) -> None:
    """Write a new file for `--chain`."""
    blocks = [
        {"block": block.block} | block.model_dump(mode="json", exclude_defaults=True, exclude={"block"})
        for block in spec.blocks
    ]
    document = {"channel": channel, "blocks": blocks}
    try:
        with Path(os.path.expanduser(name)).open("x", encoding="utf-8") as file:  # noqa: PTH111 (it never raises)
            yaml.safe_dump(document, file, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
    except FileExistsError:
        raise InputError("That name is taken.", "Choose another.") from None
    except OSError as error:
        raise explain_os_error(error) from error
