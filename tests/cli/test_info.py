import json

import pytest

from tests.formats.encoders import brainbay_edf, edf_bytes


def test_every_sample_file_gives_the_values_of_other_readers(eegrun, test_data):
    pytest.importorskip("pyxdf")
    samples = test_data / "samples"
    for name, expected in json.loads((samples / "expected.json").read_text(encoding="utf-8")).items():
        facts = json.loads(eegrun("info", samples / name, "--json").out)
        row = expected["channel"] if expected["channel_names"] is None else facts["channels"].index(expected["channel"])
        events = [event for event in facts["events"] if event["label"] != "BAD_joint"]
        own = facts["channel_rates"][row], facts["channel_samples"][row], len(events)
        assert own == (expected["rate_hz"], expected["sample_count"], expected["event_count"]), name
        assert facts["channels"] == (expected["channel_names"] or facts["channels"][: expected["channel_count"]]), name
        assert list(facts["first_values"].values())[row] == pytest.approx(expected["first_values_uv"], abs=1e-5), name
        for event, (onset, duration, label) in zip(facts["events"], expected.get("first_events", []), strict=False):
            assert event == {"onset": pytest.approx(onset, abs=1e-6), "duration": duration, "label": label}, name
        if "trigger_count" in expected:
            triggers = [[round(event["onset"] * facts["rate"]), int(event["label"])] for event in facts["triggers"]]
            assert (len(triggers), triggers[:5]) == (expected["trigger_count"], expected["first_triggers"]), name


@pytest.mark.parametrize(
    ("name", "flags", "shape", "first"),
    [
        ("text/muselsl_ssvep.csv", [], (256, 5, 20_773, 22), [10.742, 36.133, 35.156]),
        ("text/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", [], (250, 8, 6353, 0), [61379.36, 60973.46]),
        ("openeeg/modulareeg_p2.bin", [], (1800 / 7, 6, 15_430, 0), [35.5, 11.5, 17.0]),
        ("openeeg/eegsmt_13hz_sine.csv", ["--rate", "257.14"], (257.14, 1, 4096, 0), [685, 610, 510]),
    ],
)
def test_real_tables_and_captures_give_their_known_values(eegrun, test_data, name, flags, shape, first):
    facts = json.loads(eegrun("info", test_data / "samples" / name, "--json", *flags).out)
    assert (facts["rate"], len(facts["channels"]), facts["samples"], len(facts["events"])) == shape
    assert facts["first_values"][facts["channels"][0]][: len(first)] == first


def test_warnings_go_to_stderr_and_the_names_label_is_shown(eegrun, tmp_path):
    (tmp_path / "13 Hz 2.edf").write_bytes(brainbay_edf([[512] * 1280]))
    result = eegrun("info", "13 Hz 2.edf")
    assert "File label 13Hz" in result.out
    assert "0:05 (1,280 samples)" in result.out
    assert "257.14 Hz" in result.err
    assert "BrainBay" not in result.out


def test_a_label_cannot_steer_the_terminal(eegrun, tmp_path):
    (tmp_path / "a.edf").write_bytes(edf_bytes([0] * 256, ["Oz"], annotations=[b"+0\x14\x14\0+0\x14a\x1b[2Jb\x14"]))
    assert "1 × `a [2Jb`" in eegrun("info", "a.edf").out


@pytest.mark.parametrize(("name", "message"), [("none.edf", "no such file"), (".", "not a file")])
def test_a_wrong_path_is_wrong_input(eegrun, name, message):
    result = eegrun("info", name)
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize("typed", ["257,14", "257.14 Hz"])
def test_a_rate_may_be_typed_as_in_a_protocol(eegrun, tmp_path, typed):
    (tmp_path / "a.csv").write_text("1\n2\n3\n", encoding="utf-8")
    assert json.loads(eegrun("info", "a.csv", "--rate", typed, "--json").out)["rate"] == 257.14
