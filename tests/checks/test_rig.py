import pytest

from runner.checks.findings import Weight
from runner.checks.rig import RigFacts, check_rig, inspect
from runner.core.errors import InputError
from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan
from tests.protocols.writing import PICTURE, marked, write

SOUND = """\
channels: {any: [Oz, T5]}
conditions:
  a: {show: flicker, frequency: 13}
  b: {show: flicker, frequency: 20}
steps:
  - {trials: [a, b], repeat: 10, duration: 4s}
score: {paradigm: ssvep}
"""
RIG = {"refresh_hz": 60, "rate_hz": 256, "channels": ("oz",), "mains_hz": 50, "has_led": False}
CODES = {"flicker, frequency: 13": "code", "flicker, frequency: 20": "code, shift: 20", "ssvep": "cvep"}
ERROR, FAULT, NOTE = Weight


def prepared(folder, edits):
    text = SOUND
    for old, new in edits.items():
        text = text.replace(old, new)
    protocol = load_protocol(write(folder, text))
    return make_plan(protocol, 0), protocol


@pytest.mark.parametrize(
    ("edits", "rig", "weight", "at", "cause"),
    [
        ({"20": "35"}, {}, ERROR, "35", "cannot be shown on a 60 Hz screen"),
        ({"20": "26"}, {}, FAULT, "26", "harmonic of `a`"),
        ({"20": "6.5"}, {}, FAULT, "6.5", "lies on a harmonic of 6.5 Hz"),
        ({"20": "13.0"}, {}, ERROR, "13.0", "both flicker at 13 Hz"),
        ({"20": "50"}, {"refresh_hz": 144}, ERROR, "50", "50 Hz mains"),
        ({"20": "60"}, {"refresh_hz": 144, "mains_hz": None}, FAULT, "60", "60 Hz mains"),
        ({"20": "70"}, {"refresh_hz": 240, "rate_hz": 128}, ERROR, "70", "half the sampling rate"),
        ({"20": "20, output: led"}, {}, ERROR, "led", "needs an LED"),
        ({"  b:": "  17Hz:", ", b]": ", 17Hz]"}, {}, NOTE, "20", "label will mislead"),
        ({"  b:": "  LED_17Hz:", ", b]": ", LED_17Hz]"}, {}, NOTE, "20", "label will mislead"),
        ({}, {"channels": ("Fz",)}, ERROR, "Oz", "none of the channels Oz, T5"),
        ({"{any: [Oz, T5]}": "[Oz, O2]"}, {}, ERROR, "O2", "no channel O2"),
        ({"ssvep}": "ssvep, channels: [Pz]}"}, {}, ERROR, "Pz", "no channel Pz"),
        ({"T5": "01"}, {"channels": None}, NOTE, "01", "10-10 system"),
        ({"repeat: 10": "repeat: 2"}, {}, FAULT, "2", "not even a perfect result"),
        ({"[a, b], repeat: 10": "{a: 200, b: 1}, repeat: 1"}, {}, FAULT, "1, d", "not even a perfect result"),
        ({"4s": "4s, together: true"}, {}, FAULT, "b:", "`b` covers `a`"),
        ({"4s": "300ms"}, {}, ERROR, "300ms", "too short"),
        ({"ssvep}": "ssvep, window: 1..5}"}, {}, ERROR, "1..5", "last only 4 s"),
        ({"ssvep}": "ssvep, split: 6s}"}, {}, ERROR, "6s", "does not fit"),
        ({"4s": "4s, role: test", "score: {paradigm: ssvep}": ""}, {}, ERROR, "test", "nothing says how"),
        ({"4s": "5ms", "score: {paradigm: ssvep}": ""}, {}, FAULT, "5ms", "less than one frame"),
        (CODES | {"4s": "4s, role: test"}, {}, ERROR, "test", "No calibration comes before"),
        (CODES | {"shift: 20": "bit_rate: 30, shift: 20"}, {}, ERROR, "30", "another bit rate"),
        (CODES | {"shift: 20": "shift: 63"}, {}, ERROR, "63", "same code"),
        (
            {
                "ssvep": "bands",
                "4s": "4s, role: test",
                "steps:": "steps:\n  - {trials: a, role: calibrate, duration: 4}",
            },
            {},
            FAULT,
            "{trials: a",
            "(1 `a`, 0 `b`) is too small",
        ),
        (
            {"4s}": "4s, chains: x}\nchains: {x: {blocks: [{block: lowpass, frequency: 200}]}}"},
            {},
            ERROR,
            "200",
            "holds nothing at 200 Hz",
        ),
    ],
)
def test_what_the_rig_or_the_method_cannot_do_is_found_at_its_value(tmp_path, edits, rig, weight, at, cause):
    plan, protocol = prepared(tmp_path, edits)
    (finding,) = inspect(plan, RigFacts(**RIG | rig), protocol)
    assert (finding.weight, marked(finding.fault)[: len(at)]) == (weight, at), str(finding.fault)
    assert cause in finding.fault.cause
    assert finding.fault.fix


@pytest.mark.parametrize(
    ("edits", "rig"),
    [
        ({}, RIG),
        ({}, RIG | {"channels": ("P7",)}),
        ({"20": "35, output: led"}, {}),
        ({"20": "60"}, {"refresh_hz": 144, "mains_hz": 50}),
        ({"4s": "4s, role: test"}, RIG),
        ({"repeat: 10": "repeat: 3"}, RIG),
        (CODES | {"4s": "4s, role: test", "steps:": "calibration: saved\nsteps:"}, RIG),
    ],
)
def test_a_sound_plan_gets_no_warning(tmp_path, edits, rig):
    plan, protocol = prepared(tmp_path, edits)
    assert check_rig(plan, RigFacts(**rig), protocol) == []


def test_too_few_trials_only_warn_a_run(tmp_path):
    plan, protocol = prepared(tmp_path, {"repeat: 10": "repeat: 1"})
    (warning,) = check_rig(plan, RigFacts(**RIG), protocol)
    assert "Use at least 6" in warning


def test_scoring_only_one_of_the_calibrated_classes_is_named_as_the_cause(tmp_path):
    steps = "role: calibrate, duration: 4s}\n  - {trials: a, role: test, repeat: 30, duration: 4s}"
    plan, protocol = prepared(tmp_path, {"duration: 4s}": steps})
    (warning,) = check_rig(plan, RigFacts(**RIG), protocol)
    assert "Score trials of every condition" in warning


def test_a_stored_plan_is_refused_with_all_its_faults_though_it_has_no_lines(tmp_path):
    picture = write(tmp_path, PICTURE, "x.png")
    plan, _ = prepared(tmp_path, {"{show: flicker, frequency: 13}": "{show: image, file: x.png}", "20": "35"})
    picture.unlink()
    with pytest.raises(InputError, match=r"(?s)^35 Hz cannot be shown.*x\.png is no longer.*none of the channels"):
        check_rig(plan, RigFacts(refresh_hz=60, channels=()))
