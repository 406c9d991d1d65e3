import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.core.recording import LOST_SAMPLES, Event
from runner.formats import ReadOptions, read_recording
from runner.formats.channel_names import EPOC_CHANNELS

VALUES = np.random.default_rng(0).normal(0, 900, (2, 200)).round(2)
ROWS = [f"{5000 + n / 250:.3f},{a},{b},{7 * (n == 50)}" for n, (a, b) in enumerate(VALUES.T)]
TABLE = "\n".join(["time,Fp1,Oz,marker", *ROWS, ""])


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **flags):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return read_recording(tmp_path / "table.csv", ReadOptions.from_flags(**flags))

    return read


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def semicolons(text):
    return text.replace(",", ";")


def grouped(text, mark):
    return re.sub(r"(?<![\d.,])(\d)(\d{3})\b", rf"\1{mark}\2", text)


SAVED_AS = {
    "plain": TABLE,
    "Windows line ends and a byte-order mark": "\ufeff" + TABLE.replace("\n", "\r\n"),
    "old Mac line ends": TABLE.replace("\n", "\r"),
    "tabs": TABLE.replace(",", "\t"),
    "aligned with spaces": TABLE.replace(",", "   "),
    "spaces after commas": TABLE.replace(",", ", "),
    "decimal commas": semicolons(TABLE).replace(".", ","),
    "decimal commas after commas": TABLE.replace(",", ", ").replace(".", ","),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', semicolons(TABLE)).replace(";", ",").replace(".", ","),
    "thousands points": grouped(semicolons(TABLE).replace(".", ","), "."),
    "thousands commas": grouped(semicolons(TABLE), ","),
    "thousands spaces": grouped(semicolons(TABLE), "\u00a0"),
    "capitals": TABLE.upper(),
    "small letters": TABLE.lower(),
    "typographic minus": TABLE.replace("-", "−"),
    "a title": "sep=,\nStudy 2, day 3,,\nExported,2024\n,,,\n\n" + TABLE,
    "a row of units": TABLE.replace("\n", "\ns,µV,(uV),\n", 1),
    "units in the names": TABLE.replace("time,Fp1,Oz", "Time (s),Fp1 [µV],Oz_uV"),
    "line breaks in quoted cells": TABLE.replace("Oz", '"Oz\n[µV]"').replace(",7\n", ',"7\n"\n'),
    "a quote that is never closed": '"Study 2\n' + TABLE,
    "units in wide brackets": TABLE.replace("time,Fp1,Oz", "time （s）,Fp1 （µV）,Oz"),
    "a commented header": "# " + TABLE + "# end\n",
    "empty rows": TABLE.replace("\n", "\n,,,\n \n"),
    "a separator at each end": TABLE.replace("\n", ",\n"),
    "empty marker cells": TABLE.replace(",0\n", ",\n"),
    "marker cells left out": TABLE.replace(",0\n", "\n"),
    "row numbers": "," + "".join(f"{n or ''},{row}\n".lstrip(",") for n, row in enumerate(TABLE.splitlines())),
    "a column of notes": TABLE.replace("\n", ",fine\n"),
    "NUL bytes after a power cut": TABLE + "\0" * 300,
}


@pytest.mark.parametrize(
    ("way", "encoding"), [*((way, "utf-8") for way in SAVED_AS), ("tabs", "utf-16"), ("a row of units", "cp1252")]
)
def test_a_table_gives_the_same_however_it_was_saved(read, way, encoding):
    recording = read(SAVED_AS[way], encoding)
    assert (recording.rate_hz, recording.channels, recording.warnings) == (250, ("Fp1", "Oz"), ())
    assert recording.events == (Event(0.2, 0, "7"),)
    assert np.array_equal(recording.data, VALUES)


@given(
    st.lists(st.floats(-1e5, 1e5).map(lambda value: f"{value:.3f}"), min_size=12, max_size=60),
    st.integers(1, 4),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), ("|", ".")]),
)
def test_any_numbers_come_back(read, cells, width, style):
    rows = np.reshape(cells[: len(cells) // width * width], (-1, width))
    text = lines([["O1", "O2", "Oz", "Pz"][:width], *rows], style[0]).replace(".", style[1])
    assert np.array_equal(read(text, rate=100).data.T, rows.astype(float))


def test_a_table_with_no_rate_asks_for_it_and_takes_names(read):
    with pytest.raises(InputError, match="--rate 256"):
        read(lines(VALUES.T))
    recording = read(lines(VALUES.T), rate=200, channels="O1")
    assert (recording.rate_hz, recording.channels, recording.signal_rows) == (200, ("O1", "CH2"), [0])


def test_fourteen_bare_columns_are_an_epocs_and_it_says_so(read):
    text = lines(4200.5 + np.arange(14) + np.zeros((30, 1)), ";").replace("\n", ";\n").replace(".", ",")
    recording = read(text)
    assert (recording.rate_hz, recording.channels, recording.data[6, 0]) == (128, EPOC_CHANNELS, 4206.5)
    assert "Emotiv EPOC" in recording.warnings[0]
    assert read(text, channels="F7,F8", rate=256).data[:, 0].tolist() == [4201.5, 4212.5]


def test_emotivpros_export_gives_its_electrodes_and_markers(read):
    header = "title:a, start timestamp:1.6e9, sampling rate:eeg_256;mot_32, samples:99\n"
    header += (
        "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.O1,EEG.RawCq,MarkerIndex,MarkerValueInt,CQ.AF3,POW.O1\n"
    )
    rows = [
        (1.6e9 + n / 256, n, int(n > 59), 4200, 4300, 0, *((1, 22) if n == 32 else ("", "")), 4, "") for n in range(99)
    ]
    recording = read(header + lines(rows))
    assert (recording.rate_hz, recording.channels) == (256, ("AF3", "O1"))
    assert recording.events == (Event(0.125, 0, "22"), Event(60 / 256, 39 / 256, LOST_SAMPLES))


def test_an_old_openbci_file_has_its_losses_counted_from_the_index(read):
    header = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    rows = [(n % 256, *[f"{n}.50"] * 8, 0, 0, 0, "12:00:53.329") for n in range(600) if not 300 <= n < 305]
    recording = read(header + lines(rows, ", "))
    assert (recording.data.shape, recording.data[7, 599]) == ((8, 600), 599.5)
    assert recording.events == (Event(1.2, 0.02, LOST_SAMPLES),)


@pytest.mark.parametrize(("per_s", "digits"), [(1, 4), (1e3, 0), (1e6, 0)])
def test_timestamps_in_any_unit_give_the_true_rate_and_show_a_gap(read, per_s, digits):
    rows = [(round(n * 7 / 1800 * per_s, digits), n) for n in range(2000) if not 900 <= n < 910]
    recording = read(lines([("timestamp", "Oz"), *rows]))
    assert recording.rate_hz == pytest.approx(1800 / 7, abs=0.03)
    assert (recording.samples, recording.data[0, 910], len(recording.events)) == (2000, 910, 1)


def test_stamps_in_whole_seconds_are_no_gaps(read):
    assert read(lines([("time_s", "Oz"), *((n // 128, n) for n in range(1280))]), rate=128).samples == 1280


def test_a_column_of_labels_gives_trials_that_last(read):
    rows = [(n, "eyes_open" if n < 100 else "eyes_closed") for n in range(200)]
    trials = read(lines([("Oz", "Label"), *rows]), rate=100).trials
    assert trials == (Event(0, 1, "eyes_open"), Event(1, 1, "eyes_closed"))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf"])
def test_a_missing_value_is_filled_and_marked(read, cell):
    recording = read(TABLE.replace(f",{VALUES[0, 100]},", f",{cell},"))
    assert Event(0.4, 0.004, LOST_SAMPLES) in recording.events
    assert recording.data[0, 100] == VALUES[0, 99]


def test_a_row_of_totals_is_no_sample(read):
    recording = read(TABLE + "Total,1,2,7\n")
    assert (recording.samples, len(recording.events)) == (200, 1)
    assert "Line 202" in recording.warnings[0]


def test_one_column_tells_its_units_from_a_missing_or_damaged_first_sample(read):
    column = lines(VALUES[:1].T)
    assert read("Oz\n-\n" + column, rate=100).samples == 200
    assert read("Oz\nNaN\n" + column, rate=100).samples == 201
    with pytest.raises(InputError, match="`about 5` in column Oz"):
        read("Oz\nabout 5\n" + column, rate=100)


def test_a_last_row_that_a_crash_cut_is_left_out(read):
    recording = read(TABLE[:-12])
    assert np.array_equal(recording.data, VALUES[:, :-1])
    assert "line 201" in recording.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace(f",{VALUES[0, 0]},", ",about 5,"), r"table.csv:2: `about 5` in column Fp1"),
        (TABLE.replace(f",{VALUES[1, 150]},", ",1.2.3,"), r"table.csv:152: `1.2.3` in column Oz"),
        (TABLE.replace(f",{VALUES[0, 9]},", ","), "table.csv:11: This row has 3 values"),
        (TABLE.replace(ROWS[9], ROWS[9] + ",1"), "table.csv:11: This row has 5 values"),
        ("time,Fp1,Oz\n", "no rows of numbers"),
        ("time,marker\n1,0\n2,0\n", "No column"),
        (lines([range(2000)] * 3), "may be channels"),
        (lines([range(50_000)] * 3), "may be channels"),
    ],
    ids=range(8),
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_fixed_space_in_a_column_s_name_is_a_space(read):
    assert read(TABLE.replace("Oz", "Right\xa0AUX")).channels == ("Fp1", "Right AUX")


def test_a_damaged_first_sample_is_no_header(read):
    with pytest.raises(InputError, match=r"`about 1\.5` in column Oz"):
        read("time,Oz\n0.0,about 1.5\n" + lines(zip(np.arange(1, 201) / 250, VALUES[0], strict=True)))


def test_rows_of_numbers_above_the_table_are_not_dropped_in_silence(read):
    assert "6 rows of numbers" in read("1,2\n" * 6 + TABLE).warnings[0]
