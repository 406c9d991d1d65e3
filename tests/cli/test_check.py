import subprocess
import sys

import pytest

from tests.protocols.writing import write

STUDY = """\
conditions:
  fast: {show: flicker, frequency: 35}
  slow: {show: flicker, frequency: 13}
steps:
  - {trials: [fast, slow], repeat: 8, duration: 4s, gap: 1s}
score: {paradigm: ssvep}
"""


def test_a_fault_says_where_what_and_what_to_do(eegrun, tmp_path):
    write(tmp_path, STUDY, "my-study.yaml")
    result = eegrun("check", "my-study.yaml")
    assert (result.status, result.out) == (2, "")
    assert result.err.splitlines() == [
        "my-study.yaml:2:36: 35 Hz cannot be shown on a 60 Hz screen.",
        "  2 |   fast: {show: flicker, frequency: 35}",
        "Use a frequency below 30 Hz, or check against a faster screen with --refresh 120.",
    ]


def test_a_sound_file_gets_its_length_and_its_trials(eegrun, tmp_path):
    result = eegrun("check", write(tmp_path, STUDY), "--refresh", "120 Hz")
    assert (result.status, result.err) == (0, "")
    assert all(part in result.out for part in ("length      1:20", "16 in all", "fast  8", "slow  8"))


def test_faults_of_the_file_the_rig_and_the_method_come_together(eegrun, tmp_path):
    result = eegrun("check", write(tmp_path, STUDY.replace("gap", "gapp").replace("8", "2")))
    assert result.status == 2
    assert all(part in result.err for part in ("Did you mean `gap`?", "60 Hz screen", "beat chance"))


def test_a_broken_step_hides_no_fault_of_its_conditions(eegrun, tmp_path):
    result = eegrun("check", write(tmp_path, STUDY.replace("trials:", "show:")))
    assert all(part in result.err for part in ("no kind of step", "60 Hz screen"))


def test_one_slip_brings_no_second_fault(eegrun, tmp_path):
    for old, new in [("repeat: 8", "repeat: x"), ("slow]", "zzz]"), ("13}", "x}"), ("4s", "x"), ("ssvep", "x")]:
        result = eegrun("check", write(tmp_path, STUDY.replace(old, new)), "--refresh", 120)
        assert result.err.count(" | ") == 1, result.err


def test_a_bad_file_does_not_stop_the_others(eegrun):
    result = eegrun("check", "nowhere.yaml", "eyes")
    assert result.status == 2
    assert "There is no file nowhere.yaml" in result.err
    assert "eyes_closed  15" in result.out


def test_settings_change_the_length(eegrun):
    assert "length      0:30" in eegrun("check", "eyes", "--set", "repeats=5", "--set", "duration=2s").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["motor-imagery", "--channels", "Oz"], "none of the channels C3"),
        (["p.yaml", "--device", "emotiv"], "no channel Oz"),
        (["eyes", "--device", "openeeg:COM3", "--channels", "O1,O2,Oz,Pz,P3,P4,Cz"], "6 inputs"),
        (["eyes", "--device", "emotive"], "Did you mean `emotiv`?"),
        (["eyes", "--refresh", "0"], "--refresh 60"),
        (["eyes", "--mains", "55"], "50 or 60"),
    ],
)
def test_the_rig_is_checked_with_no_hardware(eegrun, tmp_path, words, message):
    write(tmp_path, "channels: [Oz]\nsteps: [{rest: 1}]")
    result = eegrun("check", *words)
    assert (result.status, message in result.err) == (2, True), result.err


def test_checking_imports_nothing_heavy():
    code = (
        "import sys; from runner.cli.main import main; from runner.protocols.locations import shipped_paths;"
        "assert main(['check', '--device', 'sim', *shipped_paths()]) == 0;"
        "sys.exit(str({'scipy', 'sklearn', 'mne', 'pygame', 'textual', 'matplotlib'} & set(sys.modules) or '') or 0)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8", check=False)
    assert result.returncode == 0, result.stderr
