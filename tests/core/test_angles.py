import copy
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.angles import Degrees, Viewing, parse_degrees


def test_a_centimetre_at_57_cm_is_one_degree():
    viewing = Viewing(width_cm=40, distance_cm=57.3, aspect=2)
    assert 20 * Degrees(1, True, viewing) == pytest.approx(1, abs=1e-3)
    assert 10 * Degrees(1, True, viewing._replace(window_share=0.5)) == pytest.approx(1, abs=1e-3)


def test_a_size_straddles_the_line_of_sight_and_a_position_starts_from_it():
    viewing = Viewing(width_cm=30, distance_cm=30, aspect=1)
    assert Degrees(-45, False, viewing) == pytest.approx(-1)
    assert Degrees(60, True, viewing) == pytest.approx(2 / math.sqrt(3))


@pytest.mark.parametrize("typed", ["2.5deg", "2,5 deg", "2.5°", "2.5 º", " 2.50 Degrees "])
def test_every_spelling_of_an_angle_is_stored_alike(typed):
    assert repr(copy.deepcopy(parse_degrees(typed, True))) == "2.5deg"


@given(st.text("0123456789.,-e °dgna", max_size=10), st.booleans())
def test_an_angle_is_refused_or_reads_back_as_it_is_stored(text, is_size):
    try:
        angle = parse_degrees(text, is_size)
    except ValueError as error:
        assert "Write" in str(error) or "Give" in str(error)
    else:
        assert angle is None or parse_degrees(repr(angle), is_size) == pytest.approx(angle)
