from dataclasses import replace

import numpy as np
import pytest

from runner.core.recording import LOST_SAMPLES, Event
from runner.results.charts import charts_of
from runner.results.dataset import result_of_run
from tests.results.datasets import RATE_HZ, add_run, answered, recording, trials


def charts(dataset, **run):
    return {chart.name: chart for chart in charts_of(result_of_run(dataset, add_run(dataset, **run)))}


def test_each_conditions_spectrum_peaks_at_its_marked_target(dataset):
    spectrum = charts(dataset)["spectrum"]
    assert {curve.label: curve.x[curve.y.argmax()] for curve in spectrum.curves} == {
        "13Hz (n = 4)": 13.0,
        "20Hz (n = 4)": 20.0,
    }
    assert [hz for hz, _ in spectrum.marks] == [13, 20, 26, 40]


def test_the_spectrum_is_in_decibels_of_true_power(dataset):
    (curve,) = charts(dataset, score=None, signal=recording([Event(60, 0, "BAD_end")]))["spectrum"].curves
    assert curve.y.mean() == pytest.approx(10 * np.log10(5**2 / (RATE_HZ / 2)), abs=0.3)


def test_the_average_shows_a_response_at_its_time_and_leaves_out_artefacts(dataset):
    events = [Event(1.0 + 1.5 * n, 0.2, ("standard", "deviant")[n % 2]) for n in range(40)]
    signal = recording(events, channels=("Pz",))
    times_s = np.arange(signal.samples) / RATE_HZ
    for event, size_uv in zip(events[1::2], [900, *[20] * 19], strict=True):
        signal.data[0] += size_uv * np.exp(-(((times_s - event.onset_s - 0.3) / 0.04) ** 2))
    deviant, standard = charts(dataset, score=None, signal=signal)["average-Pz"].curves
    assert deviant.label == "deviant (n = 19)"
    assert deviant.x[deviant.y.argmax()] == pytest.approx(0.3, abs=0.02)
    assert deviant.y.max() == pytest.approx(20, abs=3)
    assert standard.y.max() < 8


def test_the_chart_per_series_counts_every_trial(dataset):
    series = charts(dataset, events=answered(5, wrong=2, missed=1))["series"]
    assert {curve.label: list(curve.y) for curve in series.curves} == {
        "correct": [4, 1],
        "wrong": [0, 2],
        "missed": [0, 1],
    }


def test_a_flat_run_has_no_chart_and_no_error(dataset):
    signal = recording(trials())
    assert charts(dataset, score=None, signal=replace(signal, data=0 * signal.data)) == {}


def test_a_few_lost_samples_take_no_trial_out_of_the_spectrum(dataset):
    lost = [Event(trial.onset_s + 1, 1 / RATE_HZ, LOST_SAMPLES) for trial in trials()]
    spectrum = charts(dataset, signal=recording([*trials(), *lost]))["spectrum"]
    assert [curve.label for curve in spectrum.curves] == ["13Hz (n = 4)", "20Hz (n = 4)"]


def test_no_spectrum_averages_left_with_right(dataset):
    found = charts(dataset, signal=recording(trials(), channels=("O1", "O2", "Oz", "PO7")))
    peaks_db = {chart.title: chart.curves[0].y.max() for name, chart in found.items() if name.startswith("spectrum")}
    assert [*peaks_db] == ["Spectrum at Oz", "Spectrum at O1 and PO7", "Spectrum at O2"]
    assert peaks_db["Spectrum at O1 and PO7"] > peaks_db["Spectrum at O2"] + 10


def test_a_spectrum_with_no_conditions_has_a_curve_for_each_side(dataset):
    signal = recording([Event(20, 0, "BAD_end")], channels=("C3", "C4"))
    signal.data[1] *= 10
    left, right = charts(dataset, score=None, signal=signal)["spectrum"].curves
    assert (left.label, right.label) == ("C3", "C4")
    assert (right.y - left.y).mean() == pytest.approx(20, abs=1)
