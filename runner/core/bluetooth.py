"""Bluetooth addresses, as each system writes them."""

import re
import sys

_MAC = re.compile(r"(?:[0-9a-f]{2}[:-]){5}[0-9a-f]{2}", re.IGNORECASE)
_UUID = re.compile(r"[0-9a-f-]{36}", re.IGNORECASE)
"""macOS gives this in place of the address."""


def is_bluetooth_address(text: str) -> bool:
    return bool(_MAC.fullmatch(text) or _UUID.fullmatch(text))


def system_spelling(address: str) -> str:
    """Libraries compare an address letter by letter with the system's, which is in lower case only on Windows."""
    address = address.replace("-", ":") if _MAC.fullmatch(address) else address
    return address.lower() if sys.platform == "win32" else address.upper()
