"""CRC-32 as the journals use it: to notice any damage, and to put one flipped bit right."""

import re
import zlib

_POLYNOMIAL = 0xEDB88320
_FIELD = b',"crc":"%08x"}'
_FIELD_BYTES = len(_FIELD % 0)
_HAS_FIELD = re.compile(rb',"crc":"[0-9a-f]{8}"}\s*$')


def corrected(data: bytes, crc: int) -> bytes | None:
    """The bytes that `crc` was computed from, or None if more than one bit differs."""
    difference = zlib.crc32(data) ^ crc
    if difference.bit_count() <= 1:  # The flipped bit, if any, is the checksum's own.
        return data
    # A CRC is linear: a flipped bit changes it by an amount that depends only on the bit's distance from the end.
    change = 1
    for bit in reversed(range(8 * len(data))):
        change = change >> 1 ^ (_POLYNOMIAL if change & 1 else 0)
        if change == difference:
            return data[: bit // 8] + bytes([data[bit // 8] ^ 1 << bit % 8]) + data[bit // 8 + 1 :]
    return None


def with_checksum(json_object: bytes) -> bytes:
    """With a last field `crc`, which any reader that does not know it passes over."""
    return json_object[:-1] + _FIELD % zlib.crc32(json_object)


def has_checksum(line: bytes) -> bool:
    return _HAS_FIELD.search(line[-_FIELD_BYTES - 2 :]) is not None


def without_checksum(line: bytes) -> bytes | None:
    """What `with_checksum` was given, or None if that cannot be told."""
    line = line.rstrip(b"\r\n")
    json_object, stated = line[:-_FIELD_BYTES] + b"}", line[-10:-2].rjust(8)
    actual = b"%08x" % zlib.crc32(json_object)
    if actual == stated or sum(a != b for a, b in zip(actual, stated, strict=True)) == 1:
        return json_object
    return corrected(json_object, int(stated, 16)) if re.fullmatch(rb"[0-9a-f]{8}", stated) else None
