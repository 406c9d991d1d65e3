import pytest
from pydantic import ValidationError

from runner.core.canvas import Moment
from runner.dsp.codes import gold_codes, m_sequence, modulate, shift
from runner.stimuli.code import Code
from runner.stimuli.flicker import Flicker


@pytest.mark.parametrize(("frequency", "refresh_hz"), [(35, 60), (30, 60), (30, 60.02), (30, 59.94), (80, 144)])
def test_a_frequency_from_half_the_refresh_rate_up_is_refused(frequency, refresh_hz):
    ((key, cause, fix),) = Flicker(frequency=frequency).faults(refresh_hz)
    assert key == "frequency"
    assert f"{frequency} Hz" in cause
    assert "below" in fix
    assert Flicker(frequency=29.5).faults(refresh_hz) == []


def test_an_led_is_not_bound_by_the_screen():
    flicker = Flicker(frequency=40, output="led")
    assert (flicker.faults(60), flicker.needs_screen, flicker.needs_led, flicker.flickers) == ([], False, True, True)
    assert Flicker(frequency=500, output="led").faults(60)[0][0] == "frequency"


@pytest.mark.parametrize("jitter_s", [-0.001, 0, 0.001])
def test_a_square_wave_that_divides_the_refresh_rate_is_even_despite_jitter(jitter_s):
    flicker = Flicker(frequency=10, wave="square")
    assert [flicker.level(Moment(frame / 60 + jitter_s)) for frame in range(600)] == [1, 1, 1, 0, 0, 0] * 100


def test_a_checkerboard_reverses_at_its_frequency():
    board = Flicker(frequency=10, wave="square", pattern="checkerboard")
    assert [board.check_level(Moment(frame / 60)) for frame in range(60)] == ([1] * 6 + [0] * 6) * 5


def test_a_code_comes_from_its_bits_or_its_family():
    assert Code().cycle == m_sequence(63)
    assert Code(bits="0011 1", shift=1).cycle == "10011"
    assert Code(family="gold", length=31, member=3, modulate=True, shift=2).cycle == shift(
        modulate(gold_codes(31)[2]), 2
    )


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"bits": "1111"}, "has both"),
        ({"bits": "10", "length": 63}, "given twice"),
        ({"length": 64}, "not 64"),
        ({"family": "gold", "length": 15}, "not 15"),
        ({"member": 2}, "family: gold"),
        ({"family": "gold", "member": 64}, "only 63"),
    ],
)
def test_a_code_that_cannot_exist_is_refused(keys, advice):
    with pytest.raises(ValidationError, match=advice):
        Code(**keys)


@pytest.mark.parametrize(("refresh_hz", "shown_hz"), [(59.94, 59.94), (75, 75), (120, 60), (144, 72), (165, 55)])
def test_the_default_bit_rate_is_a_whole_number_of_frames_near_60(refresh_hz, shown_hz):
    assert Code().target(refresh_hz).bit_rate_hz == shown_hz
    assert Code().faults(refresh_hz) == []


def test_a_bit_rate_that_the_screen_cannot_show_is_refused_unless_it_need_not_be_exact():
    assert Code(bit_rate=60).faults(59.94) == Code(bit_rate=10).faults(59.94) == []
    assert "Use 30 or 20" in Code(bit_rate=25).faults(60)[0][2]
    assert Code(bit_rate=120).faults(60)[0][0] == "bit_rate"
    assert Code(bit_rate=10, exact=False).faults(144) == []
    assert Code(bit_rate=10, exact=False).target(144).bit_rate_hz == 144 / 14
