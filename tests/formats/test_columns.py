"""Which columns of other programs' tables are EEG, their units, their markers and their repeats."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt

import runner
from runner.core.errors import InputError
from runner.core.recording import Event
from runner.formats import ReadOptions, read_recording
from runner.formats.labels import label_in
from runner.formats.reading import read_contents
from tests.formats.encoders import edf_bytes

ROWS = np.arange(1500)
TIME = ROWS / 250
NOISE = np.random.default_rng(0).normal(0, 1, (8, len(ROWS)))
EEG = (10 * NOISE).round(2)
HERTZ = np.where(ROWS < 750, 12, 15)

NO_EEG = {
    "a lamp": np.sin(2 * np.pi * HERTZ * TIME) > 0,
    "a lamp in counts": 1023 * (ROWS // 4 % 2),
    "a code": NOISE[7] > 0,
    "a sine's brightness": (127.5 + 127.5 * np.sin(2 * np.pi * HERTZ * TIME)).round(),
    "an exact sine": 50 * np.sin(2 * np.pi * HERTZ * TIME),
    "a sine by frames": (100 * np.sin(2 * np.pi * 11 * (ROWS * 60 // 250) / 60)).round(1),
    "a phase": (360 * HERTZ * TIME % 360).round(1),
    "a light sensor": (800 * (ROWS // 10 % 2) + 5 * NOISE[7]).round(),
    "a target": HERTZ,
    "a constant": 0 * ROWS + 7,
    "a trial's number": ROWS // 100,
    "a counter": ROWS % 256,
    "a short counter": ROWS % 8,
    "a countdown": 9000 - ROWS,
    "a clock": (1.7e12 + 4 * ROWS + 2 * NOISE[7]).round(),
    "a trial's clock": ROWS % 250 / 250,
    "a quality": np.random.default_rng(1).integers(0, 5, len(ROWS)),
    "a held power": np.repeat(50 + 9 * NOISE[7, :60], 25),
    "a running power": np.exp(3 + NOISE[7]),
    "a smooth level": 60 + 20 * np.sin(TIME * 2) + 9 * np.sin(TIME * 3.3),
    "an acceleration": 0.98 + 0.02 * NOISE[7],
    "a rare reading": np.where(ROWS % 25, np.nan, EEG[7]),
}
STILL_EEG = {
    "noisy": 3000 * NOISE[1],
    "coarse": (512 + 1.5 * NOISE[1]).round(),
    "mostly railed": np.where(ROWS < 1300, 187500, 187000 + EEG[1]),
    "clipped": np.clip(512 + 500 * NOISE[1], 0, 1023).round(),
    "drifting": 60000 - 3 * ROWS + EEG[1],
    "humming": 5000 * np.sin(2 * np.pi * 50 * TIME) + EEG[1],
    "only alpha": (5 * sosfiltfilt(butter(4, (8, 12), "band", fs=250, output="sos"), EEG[1])).round(2),
    "blinking": 800 + EEG[1] + 300 * np.exp(-((ROWS % 300 - 150) ** 2) / 400),
    "with a step": EEG[1] + 9000 * (ROWS > 700),
    "polled twice": np.repeat(EEG[1, :750], 2),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


@pytest.fixture
def read(path):
    def read(header, *columns, **flags):
        np.savetxt(path, np.column_stack(columns), "%.14g", ",", header=header, comments="", encoding="utf-8")
        return read_recording(path, ReadOptions.from_flags(**flags))

    return read


def scored(recording):
    return [recording.channels[row] for row in recording.signal_rows]


@pytest.mark.parametrize("header", ["time,Oz,světlo", "čas,kanál,状态", ""])
@pytest.mark.parametrize("kind", NO_EEG)
def test_what_is_no_eeg_is_not_scored_under_any_name(read, kind, header):
    recording = read(header, TIME, EEG[0], NO_EEG[kind])
    assert np.array_equal(recording.data[recording.signal_rows], EEG[:1])
    assert (recording.rate_hz, recording.events) == (250, ())


@pytest.mark.parametrize("header", ["time,levý,pravý", "time,ch1,ch2", ""])
@pytest.mark.parametrize("kind", STILL_EEG)
def test_poor_eeg_is_still_eeg(read, kind, header):
    recording = read(header, TIME, EEG[0], STILL_EEG[kind])
    assert (len(recording.signal_rows), recording.samples, recording.warnings) == (2, 1500, ())


def test_a_column_that_is_left_out_is_named_and_channels_overrules(read):
    table = "time,Oz,O1,led,Alpha_Oz", TIME, EEG[0], 0 * ROWS, NO_EEG["a lamp"], EEG[1]
    assert scored(read(*table)) == ["Oz", "O1"]
    assert "led (it has only 2 values); Alpha_Oz (by its name)" in read(*table).warnings[0]
    assert scored(read(*table, channels="Oz,led")) == ["Oz", "led"]
    with pytest.raises(InputError, match=r"(?s)No column looks like EEG: led.*--channels"):
        read("time,led", TIME, NO_EEG["a lamp"])


@pytest.mark.parametrize("header", ["n,ch1,ch2,ch3,led", ""])
def test_a_dead_input_keeps_its_place_among_the_names(read, header):
    recording = read(header, ROWS, EEG[0], 0 * ROWS, EEG[1], NO_EEG["a lamp"], rate=250, channels="O1,Oz,O2")
    assert recording.channels == ("O1", "Oz", "O2")
    assert np.array_equal(recording.data[2], EEG[1])


@pytest.mark.parametrize("column", ["Frekvence (Hz)", "frekvence", "3", 3])
def test_markers_names_the_column_of_labels(read, path, column):
    read("time,Oz,Frekvence (Hz),marker", TIME, EEG[0], HERTZ, ROWS == 9)
    recording = runner.read_recording(path, markers=column)
    assert (recording.events, recording.warnings) == ((Event(0, 3, "12"), Event(3, 3, "15")), ())


@pytest.mark.parametrize("column", ["0", "3", "label", ""])
def test_markers_that_names_no_column_lists_them(read, column):
    with pytest.raises(InputError, match="from 1 to 2, or one of: time, Oz"):
        read("time,Oz", TIME, EEG[0], markers=column)


def test_markers_takes_a_channel_of_any_format(tmp_path):
    counts = [512 + EEG[0, :512], 512 + 128 * (np.arange(512) >= 256)]
    (tmp_path / "a.edf").write_bytes(edf_bytes(counts, ["Oz", "Cue"]))
    recording = runner.read_recording(tmp_path / "a.edf", markers="cue")
    assert (recording.events, recording.kinds) == ((Event(1, 1, "125"),), ("EEG", "TRIG"))


@pytest.mark.parametrize("offset", [0, 50_000])
def test_volts_are_found_out_and_millivolts_are_doubted(read, offset):
    recording = read("time,a,b", TIME, *((EEG[:2] + offset) * 1e-6))
    assert np.allclose(recording.data, EEG[:2] + offset) and "volts" in recording.warnings[0]
    assert "(mV)" in read("time,Oz", TIME, (EEG[0] + offset) * 1e-3).warnings[0]


@pytest.mark.parametrize("clock", ["copied", "fresh", None])
@pytest.mark.parametrize("order", [np.tile(ROWS, 3), np.r_[ROWS, 200:700], np.r_[0:900, 800:1500]], ids=range(3))
def test_rows_that_repeat_earlier_ones_are_there_once(read, order, clock):
    times = {"copied": [TIME[order]], "fresh": [np.arange(len(order)) / 250], None: []}[clock]
    recording = read("time," * len(times) + "Oz", *times, EEG[0, order], rate=250)
    real = np.ones(recording.samples, bool)
    for gap in recording.events:
        real[round(gap.onset_s * 250) : round(gap.end_s * 250)] = False
    assert np.array_equal(recording.data[0, real], EEG[0])
    assert f"{len(order) - 1500:,} rows repeat" in recording.warnings[0]


def test_a_copy_in_the_middle_leaves_a_joint_where_no_clock_tells_the_time(read):
    recording = read("Oz", EEG[0, np.r_[0:1000, 100:300, 1000:1500]], rate=250)
    assert [(event.label, event.onset_s) for event in recording.events] == [("BAD_joint", 999 / 250)]


def test_a_test_signals_cycles_are_no_copies(read):
    waves = (20 * np.sin(2 * np.pi * 12 * TIME) + 9 * np.sin(2 * np.pi * 50 * TIME)).round(2)
    assert read("Oz", waves, rate=250).samples == 1500


@settings(max_examples=25, deadline=None)
@given(st.lists(st.sampled_from(list(NO_EEG)), max_size=4, unique=True), st.randoms(use_true_random=False))
def test_eeg_is_found_among_any_other_columns_in_any_order(read, kinds, random):
    columns = [("time", TIME), ("x", EEG[0]), *((f"y{chr(97 + n)}", NO_EEG[kind]) for n, kind in enumerate(kinds))]
    random.shuffle(columns)
    recording = read(",".join(name for name, _ in columns), *(values for _, values in columns))
    assert (scored(recording), recording.samples) == (["x"], 1500)


@pytest.mark.parametrize(
    "written",
    [
        "2024-02-{day}T{0:02}:{1:02}:{2:06.3f}+01:00",
        "{day}.02.2024 {0}:{1:02}:{2:06.3f}",
        "{0:02}:{1:02}:{2:09.6f}",
        "{1:02}:{2:06.3f}",
    ],
)
def test_times_of_day_run_on_across_midnight(path, written):
    clock = 86_398 + TIME
    stamps = [written.format(int(t // 3600 % 24), int(t // 60 % 60), t % 60, day=28 + int(t // 86_400)) for t in clock]
    path.write_text("Uhr,Oz\n" + "".join(f"{t},{x}\n" for t, x in zip(stamps, EEG[0], strict=True)), encoding="utf-8")
    recording = read_recording(path)
    assert (recording.rate_hz, recording.samples, recording.events) == (250, 1500, ())


@pytest.mark.parametrize(
    ("width", "eeg", "counter", "rate_hz"),
    [
        (24, 8, 0, 1000),
        (32, 16, 0, 125),
        (15, 4, 0, 200),
        (19, 8, 15, 250),
        (8, 4, 0, 256),
        (12, 4, 0, 250),
        (11, 8, 0, 250),
    ],
)
def test_brainflow_gives_each_boards_eeg_rate_and_markers(read, width, eeg, counter, rate_hz):
    columns, first = np.zeros((width, 500)), int(not counter)
    columns[first : first + eeg] = np.random.default_rng(2).normal(0, 9, (eeg, 500)).round(2)
    columns[counter], columns[-2], columns[-1, 250] = ROWS[:500] % 256, 1.7e9 + ROWS[:500] // 4 * 4 / rate_hz * 1.002, 3
    recording = read("", *columns)
    assert np.array_equal(recording.data, columns[first : first + eeg])
    assert (recording.rate_hz, recording.events) == (rate_hz, (Event(250 / rate_hz, 0, "3"),))


@pytest.mark.parametrize("start", [1, 12, 70, 900])
@pytest.mark.parametrize("end", ["\n", ",\n"])
def test_a_column_of_markers_may_start_at_any_row(path, start, end):
    rows = [",".join(map(str, [TIME[n], *EEG[:4, n], *[int(n == 1000)] * int(n >= start)])) for n in ROWS]
    path.write_text(end.join(["timestamps,TP9,AF7,AF8,TP10", *rows, ""]), encoding="utf-8")
    recording = read_recording(path)
    assert (recording.samples, [event.label for event in recording.events]) == (1500, ["1"])


@pytest.mark.parametrize(
    ("name", "label"),
    [
        *[("7_5Hz", "7.5Hz"), ("ssvep_8-57hz_2", "8.57Hz"), ("S3_7_5Hz", "7.5Hz"), ("10_0Hz", "10Hz")],
        *[("S7_12Hz", "12Hz"), ("sub-10_15Hz", "15Hz"), ("1_12Hz", "12Hz"), ("S1_5Hz", "5Hz"), ("S5_8Hz", "8Hz")],
        *[("2021-03-15_10Hz", "10Hz"), ("S7_7.5Hz", "7.5Hz"), ("S7_256Hz", None), ("6_667Hz", "6.667Hz")],
        *[("S7_5Hz", None), ("trial_8_57Hz", None), ("10_12Hz", None), ("1_5Hz", None)],
    ],
)
def test_a_decimal_in_a_name_may_be_written_with_a_line(name, label):
    assert label_in(name) == label


def test_a_name_that_can_be_read_two_ways_asks_for_a_label(read, path):
    read("time,Oz", TIME, EEG[0])
    path = path.rename(path.with_stem("S7_5Hz"))
    assert "5Hz or 7.5Hz" in read_contents(path).recording.warnings[0]
    recording = read_recording(path, ReadOptions(labels=(("S7_5Hz", "5Hz"),)))
    assert (recording.warnings, recording.trials[0].label) == ((), "5Hz")


def test_rows_of_other_sensors_and_of_notes_are_no_lost_samples(path):
    rows = [(TIME[n], f"{800 + EEG[0, n]},{800 + EEG[1, n]},nan,,,") for n in ROWS if not 700 <= n < 712]
    rows += [(n / 52 + 0.001, f",,,{NOISE[2, n]},,") for n in range(310)]
    rows += [(n / 64 + 0.002, f",,,,{2.6e8 + EEG[3, n]},") for n in range(380)] + [(1.9999, ",,,,,12Hz")]
    lines = "".join(f"{1.7e9 + time_s},{cells}\n" for time_s, cells in sorted(rows))
    path.write_text("timestamps,eeg_1,eeg_2,eeg_3,acc_1,ppg_1,note\n" + lines, encoding="utf-8")
    recording = read_recording(path, ReadOptions(markers="note"))
    assert (recording.rate_hz, recording.samples, scored(recording)) == (250, 1500, ["eeg_1", "eeg_2"])
    assert recording.events == (Event(2, 0, "12Hz"), Event(2.8, 0.048, "BAD_ACQ_SKIP"))


def test_rows_that_overtook_each_other_are_sorted_by_the_counter(read):
    order = np.argsort(ROWS + 2.5 * (ROWS % 7 == 0))
    recording = read("", (ROWS + 19_000)[order], (1.7e9 + TIME)[order], EEG[0, order])
    assert np.array_equal(recording.data, EEG[:1]) and "out of order" in recording.warnings[0]


@pytest.mark.parametrize("rows", [10, 200])
def test_band_powers_once_a_second_are_no_eeg(read, rows):
    with pytest.raises(InputError, match="No column looks like EEG: lowAlpha, BetaPower"):
        read(",lowAlpha,BetaPower", 1.7e9 + ROWS[:rows], *(9000 + 90 * EEG[:2, :rows]))


def test_a_table_too_slow_for_raw_eeg_says_so(read):
    assert "10 rows a second" in read("time,Oz", ROWS / 10, EEG[0]).warnings[0]


def test_a_dsi_gives_its_electrodes_and_its_triggers(read):
    recording = read("Time,P3,CM,X1,TRG", ROWS / 300, *EEG[:3], 4 * (ROWS == 300))
    assert (scored(recording), recording.events) == (["P3"], (Event(1, 0, "4"),))
