import numpy as np
import pytest

from runner.core.clock import VirtualClock
from runner.display.timing.pacing import Pacer, steady_rate_hz


def flips_ns(rate_hz, jitter_s=0.0002, skipped=()):
    times_s = np.delete(np.arange(120), skipped) / rate_hz
    return [
        int(1e9 * (5000 + time_s)) for time_s in times_s + np.random.default_rng(0).uniform(0, jitter_s, len(times_s))
    ]


@pytest.mark.parametrize(("true_hz", "stated_hz"), [(59.94, 60), (59.94, 59), (60.05, 60), (143.86, 144)])
def test_a_true_vsync_is_measured_through_a_few_dropped_frames(true_hz, stated_hz):
    assert steady_rate_hz(flips_ns(true_hz, skipped=[10, 70, 71]), stated_hz) == pytest.approx(true_hz, abs=0.01)


@pytest.mark.parametrize(
    "flips", [flips_ns(62.5), flips_ns(30), flips_ns(2000), flips_ns(60, jitter_s=0.012), [7] * 120]
)
def test_an_imitated_halved_absent_or_unsteady_vsync_is_not_believed(flips):
    assert steady_rate_hz(flips, 60) is None


def test_deadlines_stay_on_their_grid_after_a_stall():
    clock = VirtualClock()
    pacer, flips = Pacer(clock, 50, synced=False), []
    for work_s in (0.003, 0.012, 0.071, 0.001):
        clock.sleep(work_s)
        pacer.wait(pacer.next_slot())
        flips.append(pacer.flipped(onset=False))
    assert [(flip.slot.number, round(flip.t_ns / 1e6)) for flip in flips] == [(1, 20), (2, 40), (6, 120), (7, 140)]


@pytest.mark.parametrize("true_hz", [59.98, 60.02])
def test_a_slightly_wrong_rate_and_late_wakings_never_count_as_dropped_frames(true_hz):
    clock, random = VirtualClock(), np.random.default_rng(0)
    pacer = Pacer(clock, 60, synced=True)
    for number in range(1, 10_000):
        clock.sleep(number / true_hz + random.uniform(0, 0.004) - clock.now_ns() / 1e9)
        assert pacer.flipped(onset=False).slot.number == number


@pytest.mark.parametrize("phase_s", [0.001, 0.005, 0.012, 0.019])
def test_a_vsync_that_comes_back_is_followed_again_whatever_its_phase(phase_s):
    clock = VirtualClock()
    pacer = Pacer(clock, 50, synced=True)
    for _ in range(10):
        pacer.flipped(onset=False)
    assert pacer.has_lost_vsync
    for _ in range(50):
        clock.sleep(0.0001)
        clock.sleep((phase_s - clock.now_ns() / 1e9) % 0.02)
        pacer.flipped(onset=False)
    assert not pacer.has_lost_vsync
