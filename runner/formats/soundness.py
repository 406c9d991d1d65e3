"""Checks of files whose damage would crash SciPy's parser, or make MNE's fill the memory. Each raises `ValueError`."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

_MATRIX, _COMPRESSED = 14, 15
_NUMBERS_AND_TEXT = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHARACTERS, _SPARSE, _LAST_NUMERIC, _OPAQUE = 4, 5, 15, 17
_IS_COMPLEX = 0x800
_DAMAGED = "it is cut short or damaged"


def check_gdf(path: Path) -> None:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(256)
        records, channels = struct.unpack("<q8xI" if head[4:7] < b"1.9" else "<q8xH2x", head[236:])
        if 256 * (channels + 1) > size:
            raise ValueError(f"its header claims {channels:,} channels")
        file.seek(256 + 216 * channels)
        samples = max(records, 1) * sum(struct.unpack(f"<{channels}I", file.read(4 * channels)))
    if samples > size:
        raise ValueError(f"its header claims {samples:,} values in {size:,} bytes")


def check_matlab(path: Path) -> None:
    content = memoryview(path.read_bytes())
    order = "<" if bytes(content[126:128]) == b"IM" else ">"
    for kind, body in _elements(content[128:], order):
        parts = _elements(memoryview(zlib.decompress(body)), order) if kind == _COMPRESSED else [(kind, body)]
        for _, matrix in parts:
            _check_matrix(matrix, order)


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each."""
    position = 0
    while position + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, position)
        start, position = position + 8, position + 8 + length + (0 if kind == _COMPRESSED else -length % 8)
        if kind >> 16:  # Up to four bytes lie inside the tag.
            kind, length, start, position = kind & 0xFFFF, kind >> 16, start - 4, start
        if start + length > min(position, len(content)):
            raise ValueError(_DAMAGED)
        yield kind, content[start : start + length]


def _check_matrix(content: memoryview, order: str) -> None:
    if not content:
        return
    parts = list(_elements(content, order))
    (flags, _), plain = struct.unpack(f"{order}II", parts[0][1]), sum(kind in _NUMBERS_AND_TEXT for kind, _ in parts)
    array_class = flags & 0xFF
    if _CHARACTERS <= array_class <= _LAST_NUMERIC:
        needed = (6 if array_class == _SPARSE else 4) + bool(flags & _IS_COMPLEX)
        if plain != len(parts) or plain < needed:
            raise ValueError(_DAMAGED)
    if array_class not in (_SPARSE, _OPAQUE):
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
        if not shape or math.prod(shape) > len(content) + 100_000:
            raise ValueError(_DAMAGED)
    for kind, body in parts:
        if kind not in _NUMBERS_AND_TEXT:
            _check_matrix(body, order)
