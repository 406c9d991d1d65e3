import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.quantities import format_duration, parse_fraction, parse_hertz, parse_number, parse_seconds


@pytest.mark.parametrize(
    ("typed", "seconds"),
    {
        **{"20": 20, "20s": 20, "20 s": 20, "20\u00a0S": 20, "500ms": 0.5, "700 ms": 0.7, "2min": 120, "0,5": 0.5},
        **{"1:30": 90, "1:02:03": 3723, "1min 30s": 90, "1,5 min": 90, "1 second": 1, "0,125": 0.125, "010": 10},
    }.items(),
)
def test_durations_are_read_as_people_type_them(typed, seconds):
    assert parse_seconds(typed) == seconds


def test_frequencies_and_fractions_take_their_units():
    assert [parse_hertz(typed) for typed in ("13", "13Hz", "13 hz", "8,57 Hz", "1.5 kHz")] == [13, 13, 13, 8.57, 1500]
    assert [parse_fraction(typed) for typed in ("0.2", "20%", "20 %", "−0,4")] == [0.2, 0.2, 0.2, -0.4]


@pytest.mark.parametrize("typed", ["", "5 Hz", "5m", "1:75", "nan", "inf", "1e999", True, None, [5]])
def test_what_is_no_duration_is_refused_with_an_example(typed):
    with pytest.raises(ValueError, match="500ms"):
        parse_seconds(typed)


def test_a_comma_that_may_mark_thousands_is_never_guessed():
    with pytest.raises(ValueError, match=r"Write 1500 or 1\.500"):
        parse_seconds("1,500 ms")


@given(st.floats(-1e9, 1e9).filter(lambda number: number == 0 or abs(number) > 1e-90))
def test_a_printed_number_is_read_back_exactly(number):
    assert parse_number(repr(number)) == number


@given(st.integers(0, 200_000))
def test_a_formatted_duration_is_read_back(seconds):
    assert parse_seconds(format_duration(seconds)) == seconds
