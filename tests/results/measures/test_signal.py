from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import signal as scipy_signal

import runner
from runner.core.recording import Event, Mark
from runner.results.measures import estimates
from runner.results.measures.definitions import MeasureRequest
from runner.results.measures.epochs import Epoch, Epochs
from runner.results.measures.selection import Scope
from runner.results.measures.waves import subject_waves
from tests.results.measures.studies import ALPHA, P3, RAW, add, plateau, printed, row, settings, signal, sine, trials


def test_an_amplitude_is_the_mean_above_the_baseline_with_its_error_over_trials(eegrun, dataset):
    recording = signal(trials(), plateau(rare=6))
    add(dataset, replace(recording, data=recording.data + 40), measuring=settings(P3=P3 | RAW))
    onsets = np.array([round(128 * event.onset_s) for event in recording.events[::2]])[:, np.newaxis]
    each = recording.data[0, onsets + np.arange(39, 65)].mean(1) - recording.data[0, onsets - np.arange(13)].mean(1)
    found = row(printed(eegrun, "measure"), condition="rare", channel="Pz")
    assert (found["value"], found["se"]) == pytest.approx((each.mean(), each.std(ddof=1) / 5**0.5), abs=0.01)
    assert found["value"] == pytest.approx(6, abs=0.5)
    assert (found["unit"], found["trials"], found["rejected"], found["exploratory"]) == ("µV", 5, 0, False)


def test_large_damaged_and_cut_off_trials_are_rejected_and_practice_is_not_measured(eegrun, dataset):
    events = trials(("rare",), 8)
    events[0], events[1] = replace(events[0], onset_s=0.05), replace(events[1], status="spoiled")
    events[2] = replace(events[2], role="practice")
    recording = signal(events, plateau(rare=6))
    recording.data[1, round(128 * (events[3].onset_s + 0.1))] = 400
    recording = replace(recording, events=(*events, Event(events[4].onset_s + 0.1, 0.05, "BAD_pause")))
    add(dataset, recording, measuring=settings(P3=P3 | RAW))

    def counts(*flags):
        return [row(printed(eegrun, "measure", *flags), channel="Pz")[name] for name in ("trials", "rejected")]

    assert counts() == counts("--channels", "Pz") == [3, 4]
    assert counts("--measure", "P3", "--reject", "150", "--channels", "Pz") == [4, 3]
    assert counts("--measure", "P3", "--reject", "none") == [4, 3]
    assert counts("--measure", "P3", "--window", "1.1:1.3", "--baseline", "none") == [6, 1]


def test_an_electrode_that_costs_all_trials_is_named(eegrun, dataset):
    recording = signal(trials())
    recording.data[1] *= 200
    add(dataset, recording, measuring=settings(P3=P3 | RAW))
    assert {each["value"] for each in printed(eegrun, "measure")} == {None}
    assert "P3 lost 10 of its 10 trials. Fz passed 150 µV in 10" in eegrun("measure").err


def test_a_latency_is_the_time_of_half_the_area_on_its_own_side(eegrun, dataset):
    def waves(label, times_s):
        return 20 * np.exp(-(((times_s - 0.5) / 0.04) ** 2)) - 20 * np.exp(-(((times_s - 0.2) / 0.04) ** 2))

    late = {"kind": "latency", "window": "100..700ms"} | RAW
    add(dataset, signal(trials(), waves, noise_uv=0.3), measuring=settings(P=late, N=late | {"polarity": "negative"}))
    rows = printed(eegrun, "measure", "--condition", "rare", "--channels", "Pz")
    assert [each["value"] for each in rows] == pytest.approx([0.5, 0.2], abs=0.005)
    assert all(0 < each["se"] < 0.005 for each in rows)


def test_a_speller_is_measured_by_its_flashes(eegrun, dataset):
    flashes = trials(repeat=3)
    marks = tuple(Mark(event.onset_s, ("A",) if event.label == "rare" else ("B",)) for event in flashes)
    recording = replace(signal(flashes, plateau(rare=6)), events=(Event(2.0, 9.0, "A", marks=marks),))
    add(dataset, recording, measuring=settings(P3=P3 | RAW))
    rows = printed(eegrun, "measure", "--channels", "Pz")
    assert {each["condition"]: round(each["value"] / 6) for each in rows} == {"target": 1, "nontarget": 0}


def test_power_is_in_decibels_above_one_square_microvolt_or_from_its_baseline(eegrun, dataset):
    recording = signal(trials(length_s=3, gap_s=3), sine(10, rare=-5), noise_uv=0.01)
    recording.data[0] += 10 * np.sin(2 * np.pi * 10 * np.arange(recording.samples) / 128)
    recording.data[1] = 0
    add(dataset, recording, measuring=settings(alpha=ALPHA, fall=ALPHA | {"baseline": "-2..0s"}))
    rows = printed(eegrun, "measure", "--condition", "rare")
    assert row(rows, measure="alpha", channel="Pz")["value"] == pytest.approx(10 * np.log10(5**2 / 2), abs=0.02)
    assert row(rows, measure="fall", channel="Pz")["value"] == pytest.approx(20 * np.log10(0.5), abs=0.02)
    assert row(rows, measure="alpha", channel="Fz")["value"] is None


@pytest.mark.parametrize(("kind", "count", "length_s"), [("power", 12, 2), ("power", 1, 32), ("snr", 12, 2)])
def test_the_standard_error_is_the_spread_of_repeated_experiments(kind, count, length_s):
    noise = np.random.default_rng(0).normal(size=(400, count * length_s * 128))
    epochs = Epochs([Epoch(noise, 128.0, n * length_s * 128, length_s, 0) for n in range(count)])
    measure = settings(it=ALPHA if kind == "power" else {"kind": "snr"}).measures["it"]
    found = estimates.power(epochs, measure) if kind == "power" else estimates.snr(epochs, measure, 13.3, [50])
    assert found.se.mean() == pytest.approx(found.value.std(), rel=0.15)
    assert found.value.mean() == pytest.approx(0 if kind == "snr" else 10 * np.log10(5 / 64), abs=0.2)


def test_snr_is_taken_at_each_conditions_own_frequency_and_never_on_the_mains(eegrun, dataset):
    def waves(label, times_s):
        return sine(8.57, slow=2)(label, times_s) + sine(50, slow=30, fast=30, rest=30)(label, times_s)

    measuring = settings({"slow": 8.57, "fast": 25.0})
    add(dataset, signal(trials(("slow", "fast", "rest"), 40, 3), waves), measuring=measuring)
    rows = printed(eegrun, "measure", "--channels", "Pz")
    assert [(each["measure"], each["condition"]) for each in rows] == [("snr", "fast"), ("snr", "slow")]
    # The line holds 2² × 384 / 4 / 1.5 times a bin of the noise, and three harmonics' bins are summed.
    assert [each["value"] for each in rows] == pytest.approx([0, 10 * np.log10(1 + 256 / 3)], abs=1.5)


def test_the_waves_hold_the_measures_and_come_from_the_cache(eegrun, dataset, monkeypatch):
    def waves(label, times_s):
        return plateau(rare=6)(label, times_s) + sine(10, usual=8)(label, times_s)

    fall = ALPHA | {"baseline": "-2..0s"}
    add(dataset, signal(trials(length_s=3, gap_s=3), waves), measuring=settings(P3=P3 | {"channels": "Pz"}, mu=fall))
    (first,) = subject_waves(Scope(dataset), MeasureRequest(), [])
    monkeypatch.setattr("runner.results.measures.waves._waves", None)
    assert subject_waves(Scope(dataset), MeasureRequest(), []) == [first]
    response, _, _, course = first.waves
    rows = printed(eegrun, "measure", "--channels", "Pz")
    assert (response.channels, response.times_s[0] < -0.19, response.times_s[-1] > 0.79) == (("Pz", "Fz"), True, True)
    inside = response.at(np.arange(39, 65) / 128)[0].mean()
    assert inside == pytest.approx(row(rows, measure="P3", condition="rare")["value"], abs=0.001)
    during = row(rows, measure="mu", condition="usual")["value"]
    assert course.at(np.array([-1.0, 1.5]))[0] == pytest.approx([0, during], abs=2)


@pytest.mark.parametrize("name", ["p300_gtec", "p300_muse", "n170_muse"])
def test_amplitudes_and_rejections_are_those_of_mne(eegrun, test_data, name):
    files = sorted((test_data / "recordings" / name).glob("sub-01_run-[12].edf"))
    parts = []
    for file in files:
        raw = mne.io.read_raw_edf(file, preload=True, verbose="error").filter(0.5, 30, verbose="error")
        events, names = mne.events_from_annotations(raw, verbose="error")
        parts.append(mne.Epochs(raw, events, names, -0.1, 0.5, (-0.1, 0), reject={"eeg": 150e-6}, verbose="error"))
    epochs = mne.concatenate_epochs(parts, verbose="error")
    rows = printed(eegrun, "measure", *files, "--kind", "amplitude", "--window", "0.3:0.5")
    assert len(rows) == 2 * len(epochs.ch_names)
    for each in rows:
        evoked = epochs[each["condition"]].average().pick(each["channel"]).crop(0.3, 0.5)
        assert each["value"] == pytest.approx(1e6 * evoked.data.mean(), abs=0.15)
        assert each["trials"] == pytest.approx(evoked.nave, abs=1)


def test_power_is_that_of_scipys_welch(eegrun, test_data):
    file = test_data / "recordings/eyes_ganglion/sub-01_run-1.edf"
    recording = runner.read_recording(file)
    rows = printed(eegrun, "measure", file, "--kind", "power", "--band", "8:13")
    for event in recording.trials:
        data = recording.data[:, round(200 * event.onset_s) : round(200 * event.end_s)]
        hz, density = scipy_signal.welch(data, 200, nperseg=400)
        expected = 10 * np.log10(np.trapezoid(density[:, (hz >= 8) & (hz <= 13)], dx=0.5))
        assert [each["value"] for each in rows if each["condition"] == event.label] == pytest.approx(expected, abs=0.02)
