import locale

import pytest

from runner.core.encodings import decode_table


@pytest.mark.parametrize(
    ("system", "words", "text", "saved_as"),
    [
        ("cp1250", [], "dům", "cp1250"),
        ("cp1252", ["dům"], "dům", "cp1250"),
        ("UTF-8", ["plain"], "dùm", "cp1252"),
        ("cp1250", [], "dùm", "utf-8"),
    ],
)
def test_a_table_is_read_in_the_code_page_of_its_words_or_of_this_windows(monkeypatch, system, words, text, saved_as):
    monkeypatch.setattr(locale, "getencoding", lambda: system)
    assert decode_table(text.encode(saved_as), words) == text
