"""BrainVision, XDF, serial captures and BrainBay's archives."""

import struct
import sys

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import LOST_SAMPLES, Event
from runner.formats import ReadOptions, read_recording
from tests.formats.encoders import p2_packet, p3_packet, write_brainvision

COUNTS = np.random.default_rng(0).integers(0, 1024, (300, 2))
VALUES_UV = (COUNTS.T - 512) / 2


def serial_bytes(encode=p2_packet, lost=()):
    return b"".join(encode(number, row.tolist()) for number, row in enumerate(COUNTS) if number not in lost)


def archive(kind, device, data):
    return (
        b"BrainBay Archive File\r\n\0".ljust(80)
        + (kind + b"\0").ljust(38)
        + b"\r\n"
        + (device + b"\0").ljust(135)
        + data
    )


@pytest.mark.parametrize(
    "content",
    [
        serial_bytes(),
        serial_bytes(p3_packet),
        archive(b"Integer Values", b"ModularEEG P2", serial_bytes()[-9:] + serial_bytes()),
        archive(b"Integer Values", b"ModularEEG P3", serial_bytes(p3_packet)),
        archive(b"Text (Debug Mode)", b"ModularEEG P2", b"".join(b"%d, " % byte for byte in serial_bytes())),
    ],
    ids=range(5),
)
def test_captures_and_archives_give_every_sample(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    recording = read_recording(tmp_path / "a")
    assert np.array_equal(recording.data[:2], VALUES_UV)
    assert (recording.rate_hz, recording.events) == (1800 / 7, ())


def test_packets_that_a_capture_lost_keep_their_time(tmp_path):
    (tmp_path / "a").write_bytes(serial_bytes(lost=range(250, 260)))
    recording = read_recording(tmp_path / "a", ReadOptions(rate_hz=250))
    (gap,) = recording.events
    assert (gap.label, gap.onset_s * 250, gap.end_s * 250) == (LOST_SAMPLES, pytest.approx(249), pytest.approx(260))
    assert np.array_equal(recording.data[:2, 260:], VALUES_UV[:, 260:])


def test_an_archive_of_another_device_names_it(tmp_path):
    (tmp_path / "a.arc").write_bytes(archive(b"Integer Values", b"OpenBCI 8 Channels", bytes(99)))
    with pytest.raises(InputError, match="OpenBCI 8 Channels"):
        read_recording(tmp_path / "a.arc")


@pytest.fixture
def header(tmp_path):
    markers = [("Stimulus", "S  1", 100), ("Bad Interval", "UserDefined", 200)]
    write_brainvision(tmp_path / "a.vhdr", VALUES_UV, ["O1", "O2"], 100, markers)
    return tmp_path / "a.vhdr"


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_renamed_brainvision_files_open_by_any_of_the_three(header):
    for suffix in (".vhdr", ".VMRK", ".eeg"):
        header.with_suffix(suffix.lower()).rename(header.with_name(f"b{suffix}"))
    for name in ("b.vhdr", "b.eeg"):
        recording = read_recording(header.with_name(name))
        assert np.array_equal(recording.data, VALUES_UV)
        assert recording.events == (Event(1, 0.01, "Stimulus/S  1"), Event(2, 0.01, "BAD_interval"))


def test_brainvision_as_text_by_channel_gives_the_same(header):
    edit(header, "BINARY\nDataOrientation=MULTIPLEXED", "ASCII\nDataOrientation=VECTORIZED")
    edit(header, "[Binary Infos]", "[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1")
    text = "\n".join("name " + " ".join(map(str, row)) for row in VALUES_UV).replace(".", ",")
    header.with_suffix(".eeg").write_text(text, encoding="utf-8")
    assert np.array_equal(read_recording(header).data, VALUES_UV)


def test_brainvision_that_a_crash_cut_opens_with_warnings(header):
    header.with_suffix(".eeg").write_bytes(header.with_suffix(".eeg").read_bytes()[:-3])
    header.with_suffix(".vmrk").unlink()
    recording = read_recording(header)
    assert np.array_equal(recording.data, VALUES_UV[:, :-1])
    assert ["cut short" in recording.warnings[0], "missing" in recording.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NumberOfChannels=2", "NumberOfChannels=2000000000", "2,000,000,000 channels"),
        ("DataFormat", "DataPoints=900000000000\nDataFormat", "900,000,000,000 samples"),
        ("Interval=10000", "Interval=0", "every 0 µs"),
        ("Interval=10000", "Interval=fast", "SamplingInterval is `fast`"),
        ("IEEE_FLOAT_32", "INT_7", "INT_7"),
    ],
)
def test_a_wrong_brainvision_header_is_refused(header, old, new, message):
    edit(header, old, new)
    with pytest.raises(InputError, match=message):
        read_recording(header)


@pytest.mark.parametrize(("gone", "given"), [(".eeg", ".vhdr"), (".vhdr", ".eeg")])
def test_a_missing_part_of_brainvision_is_named(header, gone, given):
    header.with_suffix(gone).unlink()
    with pytest.raises(InputError, match=f"a{gone}"):
        read_recording(header.with_suffix(given))


def test_a_marker_of_negative_size_has_no_duration(header):
    edit(header.with_suffix(".vmrk"), "101,1,0", "101,-1,0")
    assert read_recording(header).trials == (Event(1, 0, "Stimulus/S  1"),)


def test_brainvision_samples_equal_mnes(test_data):
    import mne

    for path in sorted((test_data / "samples/brainvision").glob("*.vhdr")):
        recording, raw = read_recording(path), mne.io.read_raw_brainvision(path, verbose="error")
        assert np.allclose(recording.data[:24], raw.get_data()[:24] * 1e6)


def xdf_bytes(stamps_s, marks, claimed=None):
    """Two channels in millivolts that state 100 Hz, in chunks of 50, and a stream of markers."""

    def chunk(tag, stream, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    def header(stream, kind, count, rate, form, described=""):
        text = f"<info><name>{kind}</name><type>{kind}</type><channel_count>{count}</channel_count>"
        text += f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>{described}</info>"
        return chunk(2, stream, text.encode())

    channels = "".join(f"<channel><label>{name}</label><unit>millivolts</unit></channel>" for name in ("O1", "O2"))
    parts = [b"XDF:", header(1, "EEG", 2, 100, "double64", f"<desc><channels>{channels}</channels></desc>")]
    parts.append(header(2, "Markers", 1, 0, "string"))
    parts += [chunk(3, 2, struct.pack("<BBBdBB", 1, 1, 8, at_s, 1, len(text)) + text) for at_s, text in marks]
    samples = [struct.pack("<Bddd", 8, at_s, *row / 1000) for at_s, row in zip(stamps_s, VALUES_UV.T, strict=True)]
    for start in range(0, len(samples), 50):
        parts.append(chunk(3, 1, struct.pack("<BI", 4, claimed or 50) + b"".join(samples[start : start + 50])))
    return b"".join(parts)


@pytest.fixture
def read_xdf(tmp_path):
    pytest.importorskip("pyxdf", reason="needs the `lsl` extra")

    def read(content):
        (tmp_path / "a.xdf").write_bytes(content)
        return read_recording(tmp_path / "a.xdf")

    return read


def test_xdf_markers_stay_on_their_samples_despite_a_wrong_rate_and_a_gap(read_xdf):
    stamps_s = 70 + np.arange(300) / 90 + 90 * (np.arange(300) >= 200)
    recording = read_xdf(xdf_bytes(stamps_s, [(1.0, b"early"), (stamps_s[90], b"a"), (stamps_s[250], b"b")]))
    assert (recording.rate_hz, recording.channels) == (100, ("O1", "O2"))
    assert np.allclose(recording.data, VALUES_UV)
    assert recording.events == (Event(0.9, 0, "a"), Event(1.99, 0.02, "BAD_joint"), Event(2.5, 0, "b"))
    assert "90.00 Hz" in recording.warnings[0]


def test_xdf_that_a_crash_cut_opens_and_an_absurd_one_does_not(read_xdf):
    stamps_s = np.arange(300) / 100
    recording = read_xdf(xdf_bytes(stamps_s, [])[:-40])
    assert (recording.samples, "cut short" in recording.warnings[0]) == (250, True)
    with pytest.raises(InputError, match="absurd size"):
        read_xdf(xdf_bytes(stamps_s, [], claimed=4_000_000_000))


@pytest.mark.filterwarnings("error")
def test_a_damaged_value_in_xdf_is_a_lost_sample(read_xdf):
    recording = read_xdf(xdf_bytes(np.arange(300) / 100, [])[:-8] + struct.pack("<d", 1e308))
    assert recording.events == (Event(2.99, 0.01, LOST_SAMPLES),)


def test_xdf_with_no_extra_gets_the_install_command(read_xdf, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyxdf", None)
    with pytest.raises(InputError, match=r'pip install ".\[lsl\]"'):
        read_xdf(b"XDF:")
