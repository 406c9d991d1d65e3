from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.formats import read_recording
from tests.formats.encoders import brainbay_edf, edf_bytes

COUNTS = np.random.default_rng(0).integers(0, 1024, (2, 5 * 256))
VALUES_UV = COUNTS * 1000 / 1024 - 500
WHOLE = edf_bytes(COUNTS, ["O1", "O2"])


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "file.dat").write_bytes(content)
        return read_recording(tmp_path / "file.dat")

    return read


def with_field(start, text, width=8):
    return WHOLE[:start] + text.encode().ljust(width) + WHOLE[start + width :]


def test_an_edf_is_known_by_its_content(read):
    recording = read(WHOLE)
    assert (recording.rate_hz, recording.channels, recording.warnings) == (256, ("O1", "O2"), ())
    assert recording.started == datetime(2021, 3, 2, 10, 11, 12)
    assert np.allclose(recording.data, VALUES_UV)


@pytest.mark.parametrize(("stated", "cut", "records"), [(-1, 0, 5), (0, 0, 5), (5, 300, 4), (-1, 1500, 3), (2, 0, 5)])
def test_a_file_that_a_crash_left_opens_up_to_where_it_ends(read, stated, cut, records):
    recording = read(with_field(236, str(stated))[: len(WHOLE) - cut])
    assert np.allclose(recording.data, VALUES_UV[:, : records * 256])
    assert "cut short" in recording.warnings[0]


def test_brainbays_count_of_51_is_five_seconds_and_its_wrong_header_is_told(read):
    content = brainbay_edf(COUNTS)
    recording = read(content)
    (warning,) = recording.warnings
    assert (content[236:238], recording.duration_s, recording.signal_rows) == (b"51", 5, [0, 1])
    assert "257.14 Hz" in warning
    assert "±256 µV" in warning


def test_emotivs_nul_padding_is_borne_and_its_bookkeeping_is_not_scored(read):
    labels = ["COUNTER", "INTERPOLATED", "AF3", "O1", "RAW_CQ", "CQ_AF3", "GYROX", "MARKER"]
    counts = np.full((8, 256), 512)
    counts[7, 128] = 514
    recording = read(edf_bytes(counts, labels, pad=b"\0", unit="emotiv"))
    assert recording.signal_rows == [2, 3]
    assert recording.trials == (Event(0.5, 0, "2"),)


@pytest.mark.parametrize(("unit", "scale"), [("mV", 1e3), ("V", 1e6), ("µV", 1), ("nV", 1e-3), ("", 1)])
def test_values_come_in_microvolts(read, unit, scale):
    assert np.allclose(read(edf_bytes(COUNTS, ["O1", "O2"], unit=unit)).data, VALUES_UV * scale)


def test_annotations_follow_their_samples_across_an_interruption(read):
    texts = [b"+%.1f\x14\x14\0" % stamp for stamp in (0.5, 1.5, 60.5, 61.5, 62.5)]
    texts[0] += b"+1\x150.25\x14a\x14caf\xe9\x14\0"
    texts[3] += "+61\x14ž\x14\0".encode()
    recording = read(edf_bytes(COUNTS, ["O1", "O2"], annotations=texts))
    assert recording.trials == (Event(0.5, 0.25, "a"), Event(0.5, 0.25, "café"), Event(2.5, 0, "ž"))
    assert [event.label for event in recording.events if event.onset_s < 2 < event.end_s] == ["BAD_joint"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_field(236, "99999999"), "absurd size"),
        (with_field(184, "99999999"), "absurd size"),
        (with_field(252, "9999", 4), "9999 signals"),
        (with_field(252, "-2", 4), "-2 signals"),
        (with_field(244, "0"), "every 0 s"),
        (with_field(244, "nan"), "duration of a record"),
        (with_field(256 + 2 * 216, "99999999"), "99,999,999 samples"),
        (with_field(256 + 2 * 216, "900000"), "before its first record"),
        (WHOLE[:100], "inside its header"),
        (WHOLE[:768], "no samples"),
        (b"", "empty"),
        (bytes(range(256)), "known format"),
        (b"PK\x03\x04" + bytes(50), "save the sheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_absurd_file_is_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=rf"(?s)file\.dat: .*{message}"):
        read(content)


@given(st.integers(0, 767), st.text("0123456789-+.e \0x", min_size=1, max_size=8))
def test_any_damage_to_the_header_gives_samples_or_a_message(read, start, text):
    try:
        recording = read(with_field(start, text, len(text)))
    except InputError as error:
        assert error.fix
    else:
        assert recording.samples
        assert np.isfinite(recording.data).all()
