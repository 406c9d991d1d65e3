"""The LED and the triggers, on pseudo-terminals. At the LED's end runs the real sketch, compiled for this machine."""

import ctypes
import os
import select
import shutil
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

from runner.core.clock import VirtualClock
from runner.core.errors import InputError, RunnerError
from runner.display.commands import DisplaySetup
from runner.display.hardware.backend import open_backend
from runner.display.hardware.led import Led
from runner.display.hardware.triggers import Triggers, trigger_codes
from tests.display.bench import Bench, plan_of, trial
from tests.protocols.test_docs import DOCS, blocks_of

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")

SKETCH = Path(__file__).parents[2] / "firmware" / "led" / "led.ino"
CORE = Path("/usr/share/arduino/hardware")
LED = {"show": "flicker", "frequency": 13, "output": "led"}


class Wire:
    def __init__(self):
        self.far_end, self._near_end = os.openpty()
        self.name = os.ttyname(self._near_end)

    def read(self):
        return os.read(self.far_end, 4096) if select.select([self.far_end], [], [], 0)[0] else b""

    def unplug(self):
        os.close(self.far_end)
        os.close(self._near_end)
        self.far_end = None


@pytest.fixture
def wire():
    wire = Wire()
    yield wire
    if wire.far_end is not None:
        wire.unplug()


class Board(VirtualClock):
    """While the host sleeps the board runs, on a resonator that is 0.5% fast. `light` has one value a millisecond."""

    def __init__(self, library, wire):
        super().__init__()
        self.light, self.is_deaf = [], False
        self._sketch, self._wire = ctypes.CDLL(str(library)), wire
        self._sketch.take.restype = ctypes.c_char_p
        self._sketch.power_on()

    def sleep(self, seconds):
        super().sleep(seconds)
        if (sent := self._wire.read()) and not self.is_deaf:
            self._sketch.feed(sent, len(sent))
        self.light += [self._sketch.run(1005) / 255 for _ in range(self.now_ns() // 1_000_000 - len(self.light))]
        os.write(self._wire.far_end, self._sketch.take())

    def ask(self, line):
        self._sketch.feed(line, len(line))
        return self._sketch.run(20_000), self._sketch.take()


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")
    path, source = tmp_path_factory.mktemp("sketch") / "board.so", Path(__file__).with_name("board.cpp")
    subprocess.run(
        ["g++", "-shared", "-fPIC", "-Wall", "-Werror", f"-I{SKETCH.parent}", source, "-o", path], check=True
    )
    return path


@pytest.fixture
def board(library, wire, tmp_path):
    return Board(shutil.copy(library, tmp_path), wire)  # a copy has variables of its own


@pytest.fixture
def lit(board, wire):
    """A display that has begun a trial on the LED."""
    with closing(Led(wire.name, board)) as led:

        def begin(duration_s=5, **keys):
            bench = Bench(plan_of({"a": LED | keys}, trial(duration_s=duration_s, gap_s=1)), clock=board, led=led)
            bench.play_all().run(2)
            return bench

        yield begin


@pytest.mark.parametrize(("frequency", "phase"), [(13, 0), (8.57, 90), (40, 180)])
def test_the_led_shows_the_true_frequency_and_keeps_its_phase_by_the_hosts_clock(lit, board, frequency, phase):
    bench = lit(10, frequency=frequency, phase=phase, brightness=0.5)
    bench.run(620)
    onset_ms = bench.find("began")[0].t // 1_000_000
    light = np.array(board.light[onset_ms + 1 : onset_ms + 9999])
    spectrum = np.abs(np.fft.rfft(light - light.mean(), 200_000))
    assert np.argmax(spectrum) / 200 == pytest.approx(frequency, abs=0.005)
    ideal = 1 + np.sin(2 * np.pi * frequency * np.arange(1.5, len(light) + 1) / 1000 + np.radians(phase))
    assert np.corrcoef(light[-1000:], ideal[-1000:])[0, 1] > 0.95
    assert light.max() == pytest.approx(0.5, abs=0.01)
    assert not any(board.light[onset_ms + 10_002 :])
    assert not bench.find("ended")[0].spoiled
    assert not bench.pixels().any()


def test_a_square_wave_lights_once_a_cycle(lit, board):
    lit(frequency=20, wave="square").run(320)
    assert set(board.light) == {0, 1}
    assert np.sum(np.diff(board.light) > 0) == pytest.approx(100, abs=1)
    assert sum(board.light) == pytest.approx(2500, abs=30)


def test_the_led_darkens_by_itself_when_the_host_falls_silent_and_the_trial_is_marked(lit, board):
    bench = lit(2)
    board.sleep(1)
    bench.run(70)
    assert np.ptp(np.flatnonzero(board.light)) <= 500
    assert bench.find("ended")[0].spoiled


def test_commands_lost_on_the_way_mark_the_trial_and_not_the_next(lit, board):
    bench = lit(2)
    board.is_deaf = True
    bench.run(40)
    board.is_deaf = False
    bench.play_all().run(300)
    assert [report.spoiled for report in bench.find("ended", phase="main")] == [True, False]


def test_escape_darkens_the_led_at_once(lit, board):
    bench = lit()
    pressed_ms = len(board.light)
    bench.press("escape")
    bench.run(30)
    assert any(board.light[:pressed_ms])
    assert not any(board.light[pressed_ms:])


def test_an_led_that_stops_answering_is_a_fault(lit, board):
    bench = lit()
    board.is_deaf = True
    with pytest.raises(RunnerError, match="stopped answering"):
        bench.run(90)


@pytest.mark.parametrize(
    "line",
    [b"S 0 255 0", b"S 200001 255 0", b"S 13000 256 0", b"Q 13000 255", b"K 99999999999", b"D\0", b"x" * 99, b"Dark"],
)
def test_a_garbled_command_darkens_the_led(board, line):
    assert board.ask(b"Q 1000 255 0\r\n") == (255, b"OK\r\n")
    assert board.ask(line + b"\n") == (0, b"ERROR\r\n")
    assert board.ask(b"K 1000\n?\n") == (0, b"DARK\r\nEEGRUN-LED 1\r\n")


def test_a_port_with_no_sketch_a_missing_one_and_an_unnamed_one_are_refused(wire, tmp_path):
    with pytest.raises(RunnerError, match="upload firmware"):
        Led(wire.name, VirtualClock())
    with pytest.raises(RunnerError, match="nowhere: The port of the LED cannot be opened"):
        Led(str(tmp_path / "nowhere"), VirtualClock())
    plan = plan_of({"a": LED}, trial())
    with pytest.raises(InputError, match="--led PORT"), open_backend(plan, DisplaySetup(), VirtualClock()):
        pass


@pytest.mark.parametrize("name", ["led.ino", "switch.ino"])
def test_the_sketches_compile_for_an_uno(tmp_path, name):
    if not (shutil.which("arduino-builder") and shutil.which("avr-g++") and CORE.is_dir()):
        pytest.skip("arduino-builder, gcc-avr, avr-libc and arduino-core-avr are not installed")
    texts = {name: text for _, name, text in blocks_of(DOCS / "outlets.md")} | {SKETCH.name: SKETCH.read_text("utf-8")}
    sketch, build = tmp_path / Path(name).stem / name, tmp_path / "build"
    for folder in (sketch.parent, build):
        folder.mkdir()
    sketch.write_text(texts[name], encoding="utf-8")
    folders = ["-hardware", CORE, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"]
    # Debian's Arduino core uses a name that Debian's avr-gcc does not define.
    mend = ["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"]
    command = ["arduino-builder", *folders, *mend, "-fqbn", "arduino:avr:uno", "-build-path", build, sketch]
    built = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert built.returncode == 0, built.stderr
    assert (build / f"{name}.hex").stat().st_size > 1000


CONDITIONS = {"left": {"show": "fixation"}, "right": {"show": "blank"}}


def test_a_trigger_byte_leaves_at_each_onset_and_a_zero_one_frame_later(wire):
    steps = [trial(label, 0.05, countdown_s=0.05) for label in ("right", "left")]
    plan, clock = plan_of(CONDITIONS, *steps, {"kind": "rest", "duration_s": 0.05}), VirtualClock()
    with closing(Triggers(wire.name, plan, clock)) as triggers:
        bench = Bench(plan, clock=clock, triggers=triggers).play_all()
        assert wire.read() == b"\0"
        sent = [(clock.now_ns(), data) for _ in range(20) if bench.run(1) and (data := wire.read())]
    assert [data for _, data in sent] == [b"\2", b"\0", b"\1", b"\0"]
    assert [t_ns for t_ns, _ in sent[::2]] == [report.t for report in bench.find("began", phase="main")[:2]]


def test_trigger_codes_do_not_depend_on_the_order_of_the_trials():
    codes = trigger_codes(plan_of(CONDITIONS, trial("z"), trial("right"), trial("m")))
    assert codes == {"left": 1, "right": 2, "m": 3, "z": 4}


def test_a_trigger_port_in_use_or_unplugged_is_a_fault(wire):
    plan, clock = plan_of(CONDITIONS, trial("left")), VirtualClock()
    with closing(Triggers(wire.name, plan, clock)) as triggers:
        with pytest.raises(RunnerError, match="in use by another program"):
            Triggers(wire.name, plan, clock)
        bench = Bench(plan, clock=clock, triggers=triggers).play_all()
        wire.unplug()
        with pytest.raises(RunnerError, match="trigger box was lost"):
            bench.run(1)
        with suppress(RunnerError):
            bench.display.close()
    assert bench.find("ended")[0].cut
