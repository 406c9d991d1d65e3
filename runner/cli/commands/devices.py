"""`eegrun devices`: what is plugged in or on the air."""

import json
import re
import sys
from dataclasses import asdict

from runner.cli import options
from runner.core.errors import RunnerError
from runner.core.text import one_line
from runner.devices import discovery
from runner.devices.device import Found

_ALWAYS = [Found("sim", "A simulated subject"), Found("sim:noise", "A simulated subject who never responds")]
_OTHERS = (
    "Bluetooth and Wi-Fi boards are not searched for: give them as brainflow:BOARD, "
    "as in brainflow:muse_2 or brainflow:ganglion_native."
)


def command(as_json: options.Json = False) -> None:
    """List the amplifiers on this computer and its network, each with the SPEC to give to --device."""
    obstacles: list[RunnerError] = []
    found = discovery.discover(obstacles)
    listed = [*found, *(device for device in _ALWAYS if device.spec not in {one.spec for one in found})]
    if as_json:
        print(json.dumps({"devices": [asdict(device) for device in listed]}, indent=2, ensure_ascii=False))
    else:
        rows = [("SPEC", "What it is"), *((_as_typed(device.spec), device.description) for device in listed)]
        width = max(len(spec) for spec, _ in rows)
        for spec, description in rows:
            print(f"{spec:<{width}}  {one_line(description)}")
    for obstacle in obstacles:
        print(obstacle, file=sys.stderr)
    if all(device.spec.startswith("sim") for device in listed):
        print("No amplifier was found. Plug it in, or start the program that streams it.", file=sys.stderr)
    print(_OTHERS, file=sys.stderr)


def _as_typed(spec: str) -> str:
    return spec if re.fullmatch(r"[\w:/@.,=+-]+", spec) else f'"{spec}"'
