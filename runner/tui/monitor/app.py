"""The monitor as a program of its own."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from runner.core.clock import Clock, RealClock
from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.dsp.chain import ChainSpec
from runner.formats import ReadOptions, read_recording
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.tui.monitor.recording import Takes
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.screen import MonitorScreen
from runner.tui.monitor.sources import LiveSource, ReplaySource
from runner.tui.widgets.base_app import BaseApp


class MonitorApp(BaseApp[None]):
    def __init__(self, screen: MonitorScreen, theme: str | None = None) -> None:
        super().__init__(theme)
        self.monitor = screen

    def on_mount(self) -> None:
        self.push_screen(self.monitor, lambda _: self.exit())


@contextmanager
def open_monitor(
    rig: Rig,
    dataset: Dataset,
    subject: str | None = None,
    chain: ChainSpec | None = None,
    clock: Clock | None = None,
) -> Iterator[MonitorScreen]:
    """The screen, with its device open. At the end a recording under way is saved. `clock` is a virtual one."""
    person = None if subject is None else dataset.subject(subject)
    kind, _, path = (part.strip() for part in rig.device.partition(":"))
    if kind.lower() == "replay" and path:
        recording = _read(Path(path).expanduser(), ReadOptions(rig.rate_hz, rig.channels or None))
        source = ReplaySource(recording, clock or RealClock())
        yield MonitorScreen(Oscilloscope(source, rig.mains_hz or recording.mains_hz, chain))
        return
    from runner.session.monitoring import MonitoredSignal

    with closing(MonitoredSignal(rig, clock, dataset.settings().calibrations.get(rig.device))) as watch:
        watch.open()
        takes = Takes(watch, dataset, person)
        yield MonitorScreen(Oscilloscope(LiveSource(watch, rig.device), rig.mains_hz, chain), takes)
        if takes.is_recording:
            watch.update()
            takes.stop()


def _read(path: Path, options: ReadOptions) -> Recording:
    """A run of ours knows more than its EDF does: which inputs are electrodes, and the mains frequency."""
    run = StoredRun.beside(path) if options == ReadOptions() and path.is_file() else None
    return run.load() if run else read_recording(path, options)


def run_monitor(
    rig: Rig, dataset: Dataset, subject: str | None = None, chain: ChainSpec | None = None, theme: str | None = None
) -> list[StoredRun]:
    """Watch until the operator leaves, and give the runs that they recorded."""
    with open_monitor(rig, dataset, subject, chain) as screen:
        app = MonitorApp(screen, theme)
        app.serve()
    if app.return_code:
        raise RunnerError("The monitor failed.", "Any recording was saved. Please report the text above.")
    return screen.takes.saved if screen.takes else []
