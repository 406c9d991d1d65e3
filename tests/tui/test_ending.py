"""However the console is ended, the run is saved and no process stays."""

import sys

import psutil
import pytest

from runner.storage.dataset import Dataset
from tests.tui.terminal import Terminal

pytestmark = [pytest.mark.realtime, pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")]

LONG = "{version: 1, name: long, conditions: {a: {show: fixation}}, steps: [{trials: [a], repeat: 900, duration: 1s}]}"
ENDINGS = {
    "ctrl+c": (["--speed", "3"], lambda terminal: terminal.type("\x03\x03")),
    "kill": (["--speed", "3"], lambda terminal: terminal.process.terminate()),
    "closed terminal": ([], Terminal.hang_up),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_run_is_saved_and_no_process_is_left(tmp_path, ending):
    flags, end = ENDINGS[ending]
    (tmp_path / "long.yaml").write_text(LONG, encoding="utf-8")
    words = ["run", "long.yaml", "--subject", "01", "--device", "sim", "--channels", "Oz", *flags]
    with Terminal(words, tmp_path) as terminal:
        terminal.expect("The signal is good")
        terminal.type("\r")
        terminal.expect("2 of 900")
        children = psutil.Process(terminal.process.pid).children(recursive=True)
        assert flags or len(children) >= 2
        end(terminal)
        assert terminal.process.wait(60) == 1
        assert not [child for child in children if child.is_running()]
        if flags:
            terminal.expect("eegrun resume")
    (run,) = Dataset(tmp_path / "sessions").runs()
    assert run.facts.ending == "interrupted" and len(run.load().trials) >= 2
