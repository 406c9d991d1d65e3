import re
import subprocess
import sys
from pathlib import Path

import pytest

import runner


def test_the_documented_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "docs/python-api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], made := {})
    recording, raw, result = made["recording"], made["raw"], made["result"]
    assert (recording.channels, result["trials"], result["simulated"]) == (("Oz",), 15, True)
    assert raw.get_data() * 1e6 == pytest.approx(recording.data)
    assert set(raw.annotations.description) >= {"13Hz", "20Hz", "rest"}
    first, second = (row["value"] for row in made["rows"])
    assert made["comparison"]["difference"] == pytest.approx(first - second)
    flags = {"kind": "amplitude", "window_s": (0.1, 0.3), "baseline_s": (-0.2, -0.1), "filter_hz": None}
    assert {row["condition"] for row in runner.measure(**flags, conditions="rest")} == {"rest"}
    with pytest.raises(TypeError, match="window_s"):
        runner.measure(window=(0, 1))
    assert all(f"`{name}" in page for name in runner.__all__ if name != "__version__")


def test_a_wrong_argument_raises_an_error_with_its_fix(tmp_path):
    with pytest.raises(runner.InputError) as refusal:
        runner.run("ssvep", subject="01", device="sim", sessions=tmp_path)
    assert "screening" in refusal.value.cause
    with pytest.raises(runner.InputError, match=r"missing\.edf"):
        runner.score(tmp_path / "missing.edf")


def test_help_and_version_import_nothing_heavy():
    script = "import sys, runner.cli.main as m; m.main(['--help']); m.main(['--version']); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8").stdout.split()
    assert runner.__version__ in words and not {"numpy", "scipy", "textual"} & set(words)


@pytest.mark.parametrize(("typed", "offered"), [("eegrun su", "summary"), ("eegrun run --subj", "--subject")])
def test_a_shell_is_offered_commands_and_flags(eegrun, monkeypatch, typed, offered):
    monkeypatch.setenv("_EEGRUN_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    assert eegrun().out.split() == [offered]
