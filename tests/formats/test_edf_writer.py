import subprocess
import sys
import tracemalloc
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import RunnerError
from runner.core.recording import LOST_SAMPLES, Event
from runner.formats import read_recording
from runner.formats.edf.encoding import Encoder
from runner.formats.edf.writer import needs_bdf, stored_label, stored_rate, write_edf

CYTON_STEP_UV = 4.5e6 / 24 / (2**23 - 1)


def write(path, data, rate_hz=256.0, cut=100, **more):
    settings = {
        "samples": data.shape[1],
        "channels": [f"O{row + 1}" for row in range(len(data))],
        "low_uv": np.nanmin(data, axis=1),
        "high_uv": np.nanmax(data, axis=1),
    }
    pieces = [data[:, start : start + cut] for start in range(0, data.shape[1], cut)]
    return write_edf(path, lambda: pieces, rate_hz=rate_hz, **settings | more)


@pytest.fixture(params=["pyedflib", "ours"])
def either_reader(request, monkeypatch):
    if request.param == "ours":
        monkeypatch.setitem(sys.modules, "pyedflib", None)
    else:
        pytest.importorskip("pyedflib")


def noise(samples=1000, size=50.0):
    return np.random.default_rng(1).normal(0, size, (2, samples))


@given(st.floats(100, 2100))
def test_the_header_holds_the_rate_that_was_promised(tmp_path, rate_hz):
    written = write(tmp_path / "a.edf", noise(50), rate_hz)
    assert read_recording(tmp_path / "a.edf").rate_hz == written.rate_hz == stored_rate(rate_hz)
    assert stored_rate(written.rate_hz) == written.rate_hz
    assert written.rate_hz == pytest.approx(rate_hz, rel=1e-5)


@pytest.mark.parametrize("rate_hz", [256.0, 1800 / 7, 12.8, 0.5])
def test_usual_rates_are_stored_exactly(tmp_path, rate_hz):
    assert write(tmp_path / "a.edf", noise(50), rate_hz).rate_hz == pytest.approx(rate_hz, rel=1e-12)


@pytest.mark.parametrize(
    ("step_uv", "low", "high", "is_bdf"),
    [
        (0.5, -512, 511, False),
        (0.5, 7, 7, False),
        (0.4817, -512, 511, False),
        (0.128205128205, 10_000, 65_535, False),
        (CYTON_STEP_UV, 2_000_000, 2_003_000, False),
        (CYTON_STEP_UV, -900_000, 3_000_000, True),
        (CYTON_STEP_UV, 1 - 2**23, 2**23 - 1, True),
    ],
)
def test_every_count_is_stored_exactly(tmp_path, either_reader, step_uv, low, high, is_bdf):
    counts = np.random.default_rng(2).integers(low, high + 1, (2, 700))
    counts[:, :2] = low, high
    path = tmp_path / "a.part"
    write(path, counts * step_uv, step_uv=step_uv)
    assert needs_bdf([low * step_uv], [high * step_uv], step_uv) == is_bdf == (path.read_bytes()[0] == 0xFF)
    assert np.abs(read_recording(path).data[:, :700] / step_uv - counts).max() < 0.01


@given(st.floats(-1e6, 1e6), st.floats(1e-2, 1e4))  # Anything smaller is read as volts.
def test_values_with_no_step_keep_a_tenth_of_a_microvolt(tmp_path, offset, size):
    data = offset + noise(64, size)
    write(tmp_path / "a.edf", data)
    assert np.abs(read_recording(tmp_path / "a.edf").data[:, :64] - data).max() < 0.051


def test_volts_are_stored_in_a_larger_unit(tmp_path):
    data = noise(size=1e7)
    write(tmp_path / "a.bdf", data)
    assert np.allclose(read_recording(tmp_path / "a.bdf").data[:, :1000], data, atol=5)


def test_padding_is_marked_and_holds_the_last_value(tmp_path):
    data = noise(300)
    written = write(tmp_path / "a.edf", data, started=datetime(2024, 5, 6, 7, 8, 9, 500_000))
    recording = read_recording(tmp_path / "a.edf")
    (padding,) = recording.events
    assert (written.samples, padding.label, recording.started) == (512, LOST_SAMPLES, datetime(2024, 5, 6, 7, 8, 9))
    assert (padding.onset_s, padding.end_s) == pytest.approx((300 / 256, 2), abs=1e-4)
    assert np.allclose(recording.data[:, 300:], data[:, -1:], atol=0.01)


@pytest.mark.parametrize(("samples", "size"), [(256, 50.0), (256 * 60, 1e5)], ids=["one record", "BDF"])
def test_thousands_of_short_gaps_are_all_kept_and_add_no_samples(tmp_path, either_reader, samples, size):
    import mne

    onsets_s = np.sort(np.random.default_rng(3).integers(0, 9000, 3000)) / 10_000
    gaps = [Event(onset_s, 0.004, LOST_SAMPLES) for onset_s in onsets_s]
    path, data = tmp_path / ("a.bdf" if size > 1e4 else "a.edf"), noise(samples, size)
    assert write(path, data, annotations=gaps).samples == samples
    assert read_recording(path).events == tuple(gaps)
    raw = mne.io.read_raw(path, verbose="error")
    assert np.allclose(raw.annotations.onset, onsets_s)
    assert np.allclose(raw.get_data() * 1e6, data, atol=0.05)


@given(st.lists(st.tuples(st.floats(0, 9), st.floats(0, 99), st.integers(1, 40)), max_size=80), st.integers(1, 3000))
def test_annotations_of_any_sizes_fit_in_any_number_of_records(tmp_path, marks, samples):
    events = [Event(onset_s, duration_s, "x" * letters) for onset_s, duration_s, letters in marks]
    written = write(tmp_path / "a.edf", noise(samples), 250.0042, annotations=events)
    assert len(read_recording(tmp_path / "a.edf").events) == len(events) + bool(written.padding)


def test_an_event_from_before_the_start_keeps_its_part_inside(tmp_path):
    write(tmp_path / "a.edf", noise(256), annotations=[Event(-0.5, 1.0, "early")])
    assert read_recording(tmp_path / "a.edf").events == (Event(0.0, 0.5, "early"),)


def test_the_header_is_the_one_of_the_standard(tmp_path):
    write(tmp_path / "a.edf", noise(), started=datetime(2024, 5, 6, 7, 8, 9), subject="a b", equipment="SIMULATED")
    assert (tmp_path / "a.edf").read_bytes()[:256].split() == (
        b"0 a_b X X X Startdate 06-MAY-2024 X X SIMULATED 06.05.2407.08.091024 EDF+C 4 1 3".split()
    )


@pytest.mark.parametrize("channels", [639, 640])
def test_any_number_of_channels_is_written_in_a_folder_of_any_name(tmp_path, channels):
    path = tmp_path / "Jiří 左" / "a.edf"
    path.parent.mkdir()
    write(path, np.tile(noise(256)[0], (channels, 1)))
    assert read_recording(path).data.shape == (channels, 256)


def test_long_and_foreign_texts_stay_apart_and_open_in_mne(tmp_path):
    import mne

    labels = ["žluťoučký kůň úpěl ďábelské ódy " + end for end in "12"] + ["左" * 30, "a\tb\x14c\n", "", "x" * 40]
    names = ["Čelo vlevo nahoře u ucha", "Čelo vlevo nahoře u oka"]
    events = [Event(number / 4, 0.2, label) for number, label in enumerate(labels)]
    written = write(tmp_path / "á.edf", noise(1024), annotations=events, channels=names, subject="č 1")
    raw = mne.io.read_raw_edf(tmp_path / "á.edf", verbose="error")
    assert list(raw.annotations.description) == [stored_label(label) for label in labels]
    assert len(set(raw.annotations.description)) == len(labels)
    assert tuple(raw.ch_names) == written.channels == ("Celo vlevo nahor", "Celo vlevo nah-2")


@given(st.text(max_size=60))
def test_any_label_comes_back(tmp_path, label):
    write(tmp_path / "a.edf", noise(256), annotations=[Event(0.5, 0.25, label)])
    assert read_recording(tmp_path / "a.edf").events == (Event(0.5, 0.25, stored_label(label)),)


def test_nan_repeats_the_value_before_it(tmp_path):
    data = noise()
    data[0, 500:510] = np.nan
    write(tmp_path / "a.edf", data)
    assert np.allclose(read_recording(tmp_path / "a.edf").data[0, 500:510], data[0, 499], atol=0.01)


@pytest.mark.parametrize("wrong", [{"high_uv": [1, 1]}, {"samples": 999}, {"samples": 1001}])
def test_a_wrong_announcement_leaves_no_file(tmp_path, wrong):
    with pytest.raises(RunnerError, match="announced"):
        write(tmp_path / "a.edf", noise(), **wrong)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("part", "damage", "fault"),
    [
        ("records", lambda data: bytes([data[0] ^ 1]) + data[1:], "its samples"),
        ("records", lambda data: data.replace(b"BAD", b"BAT"), "its annotations"),
        ("records", lambda data: data[:-2], "not written as it should be"),
        ("header", lambda data: data.replace(b"uV", b"mV"), "its channels"),
    ],
)
def test_a_silent_fault_of_the_writer_is_noticed(tmp_path, monkeypatch, either_reader, part, damage, fault):
    encode = getattr(Encoder, part)
    monkeypatch.setattr(Encoder, part, lambda *arguments: damage(encode(*arguments)))
    with pytest.raises(RunnerError, match=fault):
        write(tmp_path / "a.edf", noise())
    assert not list(tmp_path.iterdir())


def test_a_file_that_only_our_lenient_reader_would_take_is_refused(tmp_path, monkeypatch):
    pytest.importorskip("pyedflib")
    encode = Encoder.header
    monkeypatch.setattr(Encoder, "header", lambda *arguments: encode(*arguments).replace(b"Startdate", b"startdate"))
    with pytest.raises(RunnerError, match="not written as it should be"):
        write(tmp_path / "a.edf", noise())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_is_named_and_leaves_no_file(tmp_path):
    script = (
        "import pathlib, resource; from tests.formats.test_edf_writer import noise, write;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000));"
        f"write(pathlib.Path({str(tmp_path / 'a.edf')!r}), noise(50_000))"
    )
    result = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, encoding="utf-8")
    assert "Free some space" in result.stderr
    assert not (tmp_path / "a.edf").exists()


def test_memory_does_not_grow_with_the_recording(tmp_path, monkeypatch):
    monkeypatch.setattr("runner.formats.edf.reader._READ_BYTES", 1 << 18)  # so that the short file fills a read too
    block = noise(25_600)

    def peak_bytes(blocks):
        tracemalloc.start()
        settings = {"rate_hz": 256, "channels": ["O1", "O2"], "low_uv": [-500] * 2, "high_uv": [500] * 2}
        write_edf(tmp_path / "a.edf", lambda: [block] * blocks, samples=blocks * 25_600, **settings)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(60) < 1.2 * peak_bytes(15)
