"""Telling how an editor or a spreadsheet has encoded a text."""

import codecs

LEGACY = "cp1252"
"""Assumed for what is neither marked nor valid UTF-8."""


def guess_encoding(head: bytes) -> str:
    """From a file's first bytes, which may end inside a character."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, letters, zeros in (("utf-16-le", head[0:4:2], head[1:4:2]), ("utf-16-be", head[1:4:2], head[0:4:2])):
        if zeros == bytes(2) and all(letters):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return LEGACY
    return "utf-8-sig"
