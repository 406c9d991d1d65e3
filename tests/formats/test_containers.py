"""What other libraries read for us, and the formats that are only named."""

import gzip
import io
import pickle
import struct
import zipfile

import mne
import numpy as np
import pytest
from scipy.io import savemat, wavfile

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.formats import ReadOptions, read_recording
from tests.formats.encoders import gdf_bytes

COUNTS = np.random.default_rng(0).integers(-300, 300, (2, 500))


def test_gdf_gives_microvolts_and_its_events(tmp_path):
    (tmp_path / "a.gdf").write_bytes(gdf_bytes(COUNTS, ["C3", "C4"], 250, [(100, 769), (300, 770)]))
    recording = read_recording(tmp_path / "a.gdf")
    assert (recording.rate_hz, recording.channels) == (250, ("C3", "C4"))
    assert np.allclose(recording.data, COUNTS / 10)
    assert [(event.onset_s, event.label) for event in recording.events] == [(0.4, "769"), (1.2, "770")]


@pytest.mark.parametrize("per_uv", [1e-6, 1], ids=["in volts", "wrongly in µV"])
def test_fif_that_was_cropped_and_joined_keeps_its_onsets_its_joint_and_its_bad_channel(tmp_path, per_uv):
    raw = mne.io.RawArray(COUNTS * per_uv, mne.create_info(["O1", "O2"], 250, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1.0, 1.6], [0.2, 0], ["rest", "EDGE boundary"]))
    raw.info["bads"] = ["O2"]
    raw.crop(0.4).save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    assert list(recording.signal_rows) == [0] and np.allclose(recording.data[0], COUNTS[0, 100:], atol=1e-3)
    assert recording.events == (Event(0.6, 0.2, "rest"), Event(1.196, 0.008, "BAD_joint"))


def test_a_wav_takes_the_markers_that_spike_recorder_lists_beside_it(tmp_path):
    wavfile.write(tmp_path / "a.wav", 250, COUNTS.T.astype(np.int16))
    (tmp_path / "a-events.txt").write_text("# Marker ID,\tTime (in s)\n1,\t0.5\n2,\t1.25\n", encoding="utf-8")
    recording = read_recording(tmp_path / "a.wav")
    assert np.array_equal(recording.data, COUNTS)
    assert recording.events == (Event(0.5, 0, "1"), Event(1.25, 0, "2"))


@pytest.mark.parametrize("array", [COUNTS, COUNTS.T, COUNTS[None]], ids=range(3))
def test_the_longer_axis_of_an_array_is_time(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert np.array_equal(read_recording(tmp_path / "a.npy", ReadOptions(rate_hz=250)).data, COUNTS)


def test_a_compressed_matlab_file_gives_its_array_and_its_rate_among_other_things(tmp_path):
    notes = {"who": "", "cells": np.array(["a", 1j, []], object)}
    savemat(tmp_path / "a.mat", {"eeg": COUNTS, "Fs": 500, "notes": notes}, do_compression=True)
    recording = read_recording(tmp_path / "a.mat")
    assert recording.rate_hz == 500 and np.array_equal(recording.data, COUNTS)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(file):
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr("[Content_Types].xml", "")


MATLAB = saved(lambda file: savemat(file, {"a": COUNTS}))
GDF = gdf_bytes(COUNTS, ["C3", "C4"], 250, [(100, 769)])
SD_CARD = "".join(f"{n:02X}," + ",".join(f"{120_000 + 7 * n + k:06d}" for k in range(8)) + "\n" for n in range(99))
REFUSED = {
    "SD-card": SD_CARD.encode(),
    "SD-card file": b"%STOP AT\n0001F3A2\n" + SD_CARD.replace("\n", "\r\n").encode(),
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\noid sha256:12\nsize 345\n",
    "web page": b"\n<!DOCTYPE html>",
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file",
    "workbook": saved(workbook),
    "packed file": gzip.compress(b"1,2\n"),
    "NumPy arrays": saved(lambda file: np.savez(file, eeg=COUNTS)),
    "pickle": pickle.dumps([1.5]),
    "JSON": b'[{"O1": 1.5}]',
    "BCI2000": b"BCI2000V= 1.1 HeaderLen= 9000",
    "not samples by channels": saved(lambda file: np.save(file, COUNTS.reshape(2, 10, 50))),
    "NumPy array": saved(lambda file: np.save(file, np.array([{}]))),
    "holds a, b": saved(lambda file: savemat(file, {"a": COUNTS, "b": COUNTS})),
    "cut short or damaged": MATLAB[:176] + b"\xee" + MATLAB[177:],  # An unknown type of number crashes SciPy.
    "claims 4,000,000 channels": GDF[:252] + struct.pack("<I", 4_000_000) + GDF[256:],
    "claims 9,000,000 values": GDF[:236] + struct.pack("<q", 9000) + GDF[244:],
    "cannot be read as WAV": b"RIFF" + struct.pack("<I", 99) + b"WAVEfmt ",
}


@pytest.mark.parametrize("named", REFUSED)
def test_a_format_that_is_not_read_is_named_with_a_way_out_even_given_a_rate(tmp_path, named):
    (tmp_path / "a.txt").write_bytes(REFUSED[named])
    with pytest.raises(InputError, match=named) as refusal:
        read_recording(tmp_path / "a.txt", ReadOptions(rate_hz=250))
    assert refusal.value.fix
