"""The recorder's own process."""

import threading

from filelock import FileLock

from runner.acquisition.recorder import Failed, Recorder, RecorderSetup, device_for
from runner.core.child_process import Parent
from runner.core.clock import RealClock
from runner.core.errors import RunnerError
from runner.core.files import explain_os_error
from runner.core.system import staying_awake
from runner.storage.journal.run_folder import EXPORTED, RECORDER_LOCK

HOLD_UNSAVED_S = 3600
"""How long samples that no disk would take are held in memory after the run, waiting for room."""
_SIMULATION_TICK_S = 0.01


def record(setup: RecorderSetup, parent: Parent, stop: threading.Event) -> None:
    clock = RealClock()
    device = device_for(setup, clock)
    recorder = Recorder(device, setup, clock, parent.send, sync=True)
    try:
        while not stop.is_set():
            recorder.step()
            if device.simulated:
                clock.sleep(_SIMULATION_TICK_S)
        recorder.step()
    finally:
        recorder.close()
        for _ in range(HOLD_UNSAVED_S):
            if recorder.journal.is_safe:
                break
            clock.sleep(1)
            recorder.journal.append()
        recorder.journal.close()


def main() -> None:
    parent, stop = Parent(), threading.Event()
    setup = RecorderSetup.model_validate_json(parent.setup)
    parent.listen(lambda line: None, stop.set)
    try:
        with FileLock(setup.folder / RECORDER_LOCK), staying_awake():
            if not stop.is_set() and not (setup.folder / EXPORTED).exists():
                record(setup, parent, stop)
    except RunnerError as error:
        parent.send(Failed.of(error))
    except OSError as error:
        parent.send(Failed.of(explain_os_error(error)))


if __name__ == "__main__":
    main()
