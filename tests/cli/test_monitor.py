import re
from pathlib import Path

import pytest

from runner.dsp.chain import ChainSpec
from runner.protocols.reading.yaml_file import load_yaml_model

MANUAL = Path(__file__).parents[2] / "docs" / "monitor.md"


@pytest.mark.parametrize(
    ("chain", "said"),
    [
        ("blocks: [{block: bandpas, low: 8, high: 13}]", "Did you mean `bandpass`?"),
        ("blocks:\n  - {block: bandpass, low: 13, high: 8}", "chain.yaml:2:"),
        ("blocks: [{block: notch, frequency: 200}]", "`frequency` of the chain's block 1"),
        ("channel: Zz\nblocks: [square]", "no channel Zz"),
    ],
)
def test_a_wrong_chain_is_refused_with_its_place_before_the_screen_opens(eegrun, monkeypatch, chain, said):
    from runner.core.clock import VirtualClock
    from runner.session.monitoring import MonitoredSignal

    monkeypatch.setattr("runner.cli.commands.monitor.has_terminal", lambda: True)
    monkeypatch.setattr(
        "runner.session.monitoring.MonitoredSignal", lambda rig, *_: MonitoredSignal(rig, VirtualClock())
    )
    Path("chain.yaml").write_text(chain, encoding="utf-8")
    result = eegrun("monitor", "--device", "sim", "--chain", "chain.yaml")
    assert result.status == 2 and said in result.err


def test_with_no_terminal_it_says_so(eegrun):
    result = eegrun("monitor", "--device", "sim")
    assert result.status == 2 and "needs a terminal" in result.err


def test_the_manuals_chains_load(tmp_path):
    manual = MANUAL.read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "chain.yaml").write_text(example, encoding="utf-8")
        assert load_yaml_model(tmp_path / "chain.yaml", ChainSpec).faults(128) == []
