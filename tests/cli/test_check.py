import subprocess
import sys

import pytest

from runner.display.flashes.forecast import first_flashing_feedback
from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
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


@pytest.mark.parametrize(
    ("by", "paradigm", "reader"), [("code", "erp", "cvep"), ("flicker", "bands", "ssvep"), ("flash", "cvep", "erp")]
)
def test_a_keyboard_that_the_paradigm_cannot_read_is_one_fault(eegrun, tmp_path, by, paradigm, reader):
    steps = f"steps: [{{spell: ABCD, by: {by}, role: calibrate}}, {{spell: HELLO, by: {by}}}]"
    result = eegrun("check", write(tmp_path, f"{steps}\nscore: {paradigm}"))
    assert result.status == 2 and result.err.count("p.yaml:") == 1 and f"Write `paradigm: {reader}`" in result.err


@pytest.mark.parametrize(("hertz", "size", "flashes"), [(10, "[2, 1]", True), (2, "[2, 1]", False), (10, 0.1, False)])
def test_feedback_that_can_flash_gets_a_note(eegrun, tmp_path, hertz, size, flashes):
    text = (
        f"conditions: {{level: {{show: bar, chain: wave, size: {size}}}}}\n"
        f"chains: {{wave: {{blocks: [{{block: gain, factor: 0}}, {{block: wave, frequency: {hertz}}}]}}}}\n"
        "steps: [{trials: [level], duration: 2s}]"
    )
    write(tmp_path, "session: [p.yaml]", "study.yaml")
    for file in (write(tmp_path, text), "study.yaml"):
        result = eegrun("check", file)
        assert (result.status, "this feedback flashes" in result.err) == (0, flashes)


def test_no_shipped_feedback_flashes():
    plans = [make_plan(load_protocol(name), seed=0) for name in shipped_paths()]
    assert {first_flashing_feedback(plan) for plan in plans if plan.chains} == {None}


def test_a_window_whose_milliseconds_lack_their_unit_is_refused(eegrun, tmp_path):
    file = write(tmp_path, f"{STUDY}measures: {{P3: {{kind: amplitude, window: 300..500}}}}")
    assert "write 500ms" in eegrun("check", file).err
