"""Made-up files in other programs' layouts, each with what `info` must say of it."""

import json
import re
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def one_of(value):
    return value if isinstance(value, list) else [value]


@pytest.mark.parametrize("name", EXPECTED)
def test_another_programs_file_is_read_rightly(eegrun, name):
    if name.endswith(".xdf"):
        pytest.importorskip("pyxdf", reason="needs the `lsl` extra")
    expected = EXPECTED[name]
    result = eegrun("info", str(CASES / name), *expected.get("flags", "").split(), "--json")
    if "refusal" in expected:
        assert result.status != 0 and re.search(expected["refusal"], result.err)
        return
    assert result.status == 0, result.err
    info = json.loads(result.out)
    eeg = [name for name, kind in zip(info["first_values"], info["kinds"], strict=True) if kind == "EEG"]
    markers = [event["onset"] for event in info["events"] if not event["label"].startswith("BAD_")]
    found = {
        "rate": info["rate"],
        "first_value_uv": info["first_values"][eeg[0]][0],
        "markers": len(markers),
        "onsets": markers,
    }
    for key in found.keys() & expected.keys():
        assert found[key] == pytest.approx(expected[key], abs=1e-3), key
    assert len(eeg) in one_of(expected["eeg_channels"])
    assert info["samples"] in expected.get("samples", [info["samples"]])
    assert info["file_label"] == expected.get("file_label")
    assert (len(markers) < len(info["events"])) == expected.get("gap", False)
    assert re.search(expected.get("warning", ""), " ".join(info["warnings"]))
