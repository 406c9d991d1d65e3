"""Recording what the monitor watches into the dataset."""

from typing import TYPE_CHECKING

from runner.core.errors import RunnerError
from runner.core.files import explain_os_error
from runner.core.quantities import format_duration
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.subjects import Subject

if TYPE_CHECKING:
    from runner.session.monitoring import MonitoredSignal


class Takes:
    """The recordings of one sitting at the monitor."""

    def __init__(self, watch: "MonitoredSignal", dataset: Dataset, subject: Subject | None = None) -> None:
        self.dataset, self.subject = dataset, subject
        self.saved: list[StoredRun] = []
        self.is_saving = False
        self._watch = watch
        self._start: int | None = None

    @property
    def is_recording(self) -> bool:
        return self._start is not None

    def status(self) -> str:
        if self._start is None or self.subject is None:
            return ""
        live_signal = self._watch.live_signal
        return f"● REC {self.subject.code} {format_duration((live_signal.end - self._start) / live_signal.rate_hz)}"

    def start(self, subject: Subject) -> None:
        try:
            self._watch.start_recording(self.dataset, subject)
        except OSError as error:
            raise explain_os_error(error) from error
        self.subject, self._start = subject, self._watch.live_signal.end

    def stop(self) -> StoredRun:
        self._start = None
        try:
            self.saved.append(self._watch.stop_recording())
        except OSError as error:
            fault = explain_os_error(error)
            raise RunnerError(fault.cause, f"{fault.fix} The samples are safe: eegrun recover", fault.place) from error
        return self.saved[-1]
