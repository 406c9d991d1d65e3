import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.dsp import codes

any_code = st.text("01", min_size=2, max_size=80).filter(codes.is_code)


@pytest.mark.parametrize("length", codes.M_SEQUENCE_LENGTHS)
def test_m_sequence_passes_through_every_register_state_once(length):
    code = codes.m_sequence(length)
    degree = length.bit_length()
    assert len({(code * 2)[start : start + degree] for start in range(length)}) == len(code) == length
    assert codes.is_m_sequence(code)
    assert not codes.is_m_sequence("".join(sorted(code)))


def test_generated_codes_never_change_between_versions():
    assert codes.m_sequence(31) == "1111100011011101010000100101100"


def test_classic_pattern_is_an_m_sequence_and_one_more_zero():
    assert codes.is_m_sequence(codes.CLASSIC_PATTERN[:-1])
    assert codes.CLASSIC_PATTERN[-1] == "0"


@pytest.mark.parametrize("length", codes.GOLD_LENGTHS)
def test_gold_codes_have_three_valued_correlations(length):
    family = codes.gold_codes(length)
    assert len(set(family)) == length
    assert family[0].count("1") == (length + 1) // 2
    assert codes.are_gold_codes(family[:2] + family[-1:])
    assert not codes.are_gold_codes([family[0], codes.shift(family[0], 3)])


@pytest.mark.parametrize(("make", "length"), [(codes.m_sequence, 64), (codes.gold_codes, 255)])
def test_impossible_length_is_refused_with_the_possible_ones(make, length):
    with pytest.raises(ValueError, match=f"63, 127.* not {length}"):
        make(length)


@given(any_code, st.integers(-200, 200))
def test_modulated_code_never_holds_still_for_three_bits(code, delay):
    modulated = codes.shift(codes.modulate(code), delay)
    assert codes.is_modulated(modulated)
    assert "000" not in modulated * 2
    assert "111" not in modulated * 2


def test_plain_m_sequence_is_not_taken_for_modulated():
    assert not codes.is_modulated(codes.CLASSIC_PATTERN)


def test_shift_delays():
    assert codes.shift("11000", 1) == "01100"


@given(any_code, st.integers(-200, 200))
def test_a_negative_shift_undoes_a_positive_one(code, delay):
    assert codes.shift(codes.shift(code, delay), -delay) == code
