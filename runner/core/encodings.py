"""Telling how an editor or a spreadsheet has encoded a text."""

import codecs
import locale
from collections.abc import Collection

LEGACY = "cp1252"
"""Assumed for what is neither marked nor valid UTF-8."""
_CODE_PAGES = (LEGACY, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")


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


def decode_table(data: bytes, words: Collection[str] = ()) -> str:
    """Excel saves in the code page of its Windows. That is the one that spells the most `words`, or else our own."""
    if (encoding := guess_encoding(data)) != LEGACY:
        return data.decode(encoding, "replace")
    pages = sorted(_CODE_PAGES, key=lambda page: page != locale.getencoding())
    texts = (data.decode(page, "replace") for page in pages)
    return max(texts, key=lambda text: sum(word.casefold() in text.casefold() for word in words))
