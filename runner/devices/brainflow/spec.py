"""From the text after `brainflow:` to a board and BrainFlow's parameters for it."""

import re
from typing import Any

from runner.core.bluetooth import is_bluetooth_address, system_spelling
from runner.core.errors import InputError, missing_extra, suggest


def parse_board(argument: str) -> tuple[str, int, Any]:
    """The board's name and ID, and its `BrainFlowInputParams`."""
    first, *settings = (part.strip() for part in argument.split(","))
    word, address = [*re.split("[:@]", first, maxsplit=1), ""][:2]
    name = _board_name(word)
    parameters = load_brainflow().BrainFlowInputParams()
    if "=" in address:
        settings.insert(0, address)
    elif is_bluetooth_address(address):
        parameters.mac_address = address
    elif network := re.fullmatch(r"(\d+(?:\.\d+){3})(?::(\d+))?", address):
        parameters.ip_address, parameters.ip_port = network[1], int(network[2] or 0)
    elif re.match(r"/|\\\\|com\d+$", address, re.IGNORECASE):
        parameters.serial_port = address
    else:
        parameters.serial_number = address
    for setting in settings:
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in vars(parameters):
            raise InputError(f"BrainFlow has no parameter `{key}`.", suggest(key, vars(parameters)))
        if key == "master_board":
            parameters.master_board = board_ids()[_board_name(value)]
        elif isinstance(getattr(parameters, key), str):
            setattr(parameters, key, value)
        elif value.isdecimal():
            setattr(parameters, key, int(value))
        else:
            raise InputError(f"BrainFlow's `{key}` is a whole number, not `{value}`.", f"Write it as {key}=5.")
    parameters.mac_address = system_spelling(parameters.mac_address)
    if muse := re.fullmatch(r"muse(s?-[0-9a-f]{4})", parameters.serial_number, re.IGNORECASE):
        parameters.serial_number = f"Muse{muse[1].upper()}"
    if name in ("ganglion", "ganglion_native"):
        # BrainFlow would assume firmware 3, and read firmware 2's differences as values.
        parameters.other_info = parameters.other_info or "fw:auto"
    return name, board_ids()[name], parameters


def _board_name(word: str) -> str:
    def plain(name: str) -> str:
        return re.sub(r"board|[\s_-]", "", name.casefold())

    for name, number in board_ids().items():
        if plain(word) == plain(name) or word.strip() == str(number):
            return name
    if not word.strip():
        raise InputError("`brainflow` needs its board.", "Write it as brainflow:cyton:COM3 or brainflow:muse_2.")
    raise InputError(f"BrainFlow has no board `{word}`.", suggest(word, board_ids()))


def board_ids() -> dict[str, int]:
    members = load_brainflow().BoardIds.__members__.items()
    return {name.lower().replace("_board", ""): board.value for name, board in members if name != "NO_BOARD"}


def load_brainflow() -> Any:
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise missing_extra("brainflow", "A BrainFlow board") from error
    board_shim.BoardShim.disable_board_logger()
    return board_shim
