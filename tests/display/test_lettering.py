import numpy as np
import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.display.drawing import bidi
from runner.display.drawing.fonts import Fonts
from runner.display.drawing.lettering import Lettering
from runner.display.drawing.sprites import Sprites
from runner.display.hardware.backend import missing_letters
from tests.display.bench import plan_of, trial


@pytest.fixture(scope="module")
def fonts():
    return Fonts()


def ink(fonts, text, pixels=40, room=(2000, 1000)):
    """(rows, columns)"""
    return pygame.surfarray.array_alpha(Lettering(fonts).render(text, pixels, (255, 255, 255), room)).T > 127


@pytest.mark.parametrize(
    ("read", "seen"),
    [
        ("look 12 times", "look 12 times"),
        ("אבג 12.5% דה!", "!הד 12.5% גבא"),
        ("say אב גד now", "say דג בא now"),
        ("אב ab cd גד", "דג ab cd בא"),
        ("say אב 12 גד", "say דג 12 בא"),
        ("12 אב", "בא 12"),
    ],
)
def test_mixed_directions_are_put_in_the_order_of_the_screen(read, seen):
    levels = bidi.levels(read, bidi.is_right_to_left(read))
    assert "".join(bidi.left_to_right(list(zip(levels, read, strict=True)))) == seen


def test_hebrew_is_drawn_from_the_right(fonts):
    # Only the first letter, lamed, rises above the others.
    picture = ink(fonts, "לםםםם")
    top_row = picture[picture.any(axis=1)][0]
    assert np.flatnonzero(top_row).min() > 0.7 * picture.shape[1]


def test_arabic_letters_join(fonts):
    columns = np.flatnonzero(ink(fonts, "سسس").any(axis=0))
    assert np.diff(columns).max() == 1


def test_a_character_that_the_usual_font_lacks_comes_from_another(fonts):
    if fonts.find("十"):
        pytest.skip("no Chinese font is installed")
    picture = ink(fonts, "十", 80)
    rows, columns = np.nonzero(picture)
    # A cross has ink in its middle, and the box that stands for a missing character has none.
    assert picture[round(rows.mean()) - 4 : round(rows.mean()) + 4, round(columns.mean())].all()


def test_a_character_that_no_font_has_is_named(fonts):
    rare = "\U00012f90\U00016a70\U0001e290"  # Cypro-Minoan, Tangsa and Toto
    missing = fonts.find(f"Příliš Жук {rare}")
    assert set(missing) <= set(rare)
    if not missing:
        pytest.skip("this machine has a font for everything")
    plan = plan_of({"a": {"show": "text", "text": rare}}, trial())
    assert missing in missing_letters(plan, Sprites({}))[0]


@pytest.mark.parametrize("text", ["word " * 200, "x" * 300, "字" * 200, "a\n" * 12])
def test_long_text_is_wrapped_and_shrunk_into_its_room(fonts, text):
    rows, columns = ink(fonts, text, 30, (500, 300)).shape
    assert 150 < rows <= 315
    assert columns <= 500


@given(st.text(st.characters(max_codepoint=0x6FF) | st.sampled_from("\u200d\u202e\ud800\n😀"), max_size=12))
def test_any_text_can_be_drawn(fonts, text):
    assert len(bidi.levels(text, right_to_left=True)) == len(text)
    assert ink(fonts, f"H{text}", 12).any()
