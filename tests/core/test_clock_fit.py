import numpy as np
import pytest

from runner.core.clock_fit import ClockFit, ClockMap


def bursts(rate_hz, seconds, start_s=5.0, first=0):
    """(last sample, arrival) behind a chip that delivers every 16 ms, with now and then a stall."""
    rng = np.random.default_rng(0)
    for at_s in np.arange(0.016, seconds, 0.016):
        late_s = rng.exponential(0.0003) + (rng.random() < 0.01) * 0.01
        yield first + int(at_s * rate_hz), round((start_s + at_s + late_s) * 1e9)


def test_fit_finds_the_true_rate_and_time_under_bursts():
    fit = ClockFit(256)
    for point in bursts(1800 / 7, 40):
        fit.add(*point)
    line = fit.line()
    assert line.rate_hz == pytest.approx(1800 / 7, abs=0.005)
    assert line.time_of(10_000) / 1e9 == pytest.approx(5 + 10_000 * 7 / 1800, abs=0.0005)


def test_rate_stays_nominal_until_there_is_enough_to_measure():
    fit = ClockFit(256)
    for point in bursts(250, 1):
        fit.add(*point)
    assert (fit.line().rate_hz, fit.measured) == (256, False)


def test_markers_are_as_true_at_the_end_of_a_run_as_at_its_start():
    timeline = ClockMap(256)
    for position, time_ns in bursts(257.28, 300):
        timeline.add(position, time_ns, False)
    timeline.finish()
    errors_s = [timeline.position_at((5 + at_s) * 1e9) / 257.28 - at_s for at_s in np.linspace(0, 300, 200)]
    assert np.abs(errors_s).max() < 0.0005
    assert timeline.rate_hz == pytest.approx(257.28, abs=0.001)


def test_each_segment_has_its_own_line():
    timeline = ClockMap(250)
    for start_s, first in ((5.0, 0), (30.0, 6300)):
        for number, (position, time_ns) in enumerate(bursts(250.3, 10, start_s, first)):
            timeline.add(position, time_ns, number == 0)
    timeline.finish()
    assert timeline.position_at(10e9) == pytest.approx(5 * 250.3, abs=0.3)
    assert timeline.position_at(35e9) == pytest.approx(6300 + 5 * 250.3, abs=0.3)
