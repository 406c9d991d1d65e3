"""A run's folder in `sourcedata/`: its journals, and all that was known when it began."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.errors import RunnerError
from runner.core.files import write_atomically
from runner.core.models import Stored
from runner.storage.bids.names import RunKey
from runner.storage.bids.receipt import read_receipt
from runner.storage.documents import read_document, write_document
from runner.storage.journal.checksums import with_checksum
from runner.storage.settings import RigCalibration

if TYPE_CHECKING:
    from runner.protocols.plan import Plan

SAMPLES = "samples.journal"
EVENTS = "events.jsonl"
DISPLAY = "display.jsonl"
SETUP = "run.json"
PLAN = "plan.json"
IMPORT_RECORD = "import.json"
EXPORTED = "exported"
RECORDER_LOCK = "recorder.lock"


class Rig(Stored):
    """The operator's choices of hardware."""

    device: str
    channels: tuple[str, ...] = ()
    reference: str | None = None
    mains_hz: float | None = None
    rate_hz: float | None = None
    """For a replayed file that states no rate, or a wrong one."""
    display: int | None = None
    windowed: bool = False
    screen_width_cm: float | None = None
    distance_cm: float | None = None
    """From the subject's eyes to the screen."""
    led_port: str | None = None
    trigger_port: str | None = None
    photodiode: bool = False
    lsl_markers: bool = False
    outlets: tuple[str, ...] = ()
    """The SPEC of each place that decisions are sent to."""


class RunSetup(Stored):
    version: int = 1
    uid: str
    """Names the run wherever `amend` moves it."""
    task: str
    started: datetime
    rig: Rig
    calibration: RigCalibration = RigCalibration()
    operator: str = ""
    room_notes: str = ""
    continues: str | None = None
    """The uid of the interrupted run that this one resumes."""
    steps: tuple[int, ...] | None = None
    """The steps that a resumed run has to play."""
    calibration_runs: tuple[str, ...] = ()
    """The uids of the earlier runs whose calibration trials its first tests use."""
    trigger_codes: dict[str, int] = {}
    software: dict[str, str] = {}


@dataclass(frozen=True)
class RunFolder:
    path: Path
    key: RunKey

    @property
    def journals(self) -> tuple[Path, ...]:
        return tuple(self.path / name for name in (SAMPLES, EVENTS, DISPLAY))

    @property
    def is_recorded(self) -> bool:
        """False for an imported run, whose folder holds the original file instead."""
        return (self.path / SETUP).exists()

    @property
    def is_exported(self) -> bool:
        return (self.path / EXPORTED).exists()

    def uid(self) -> str | None:
        return uid_in(self.path)

    def mark_exported(self) -> None:
        (self.path / EXPORTED).touch()

    def setup(self) -> RunSetup:
        return read_document(self.path / SETUP, RunSetup)

    def plan(self) -> "Plan":
        return read_plan(self.path)

    def begin(self, setup: RunSetup, plan: "Plan") -> None:
        """Keep the protocol as it is run, with its files, so that later edits change nothing."""
        files = {name: f"files/{number}{Path(name).suffix}" for number, name in enumerate(plan.files, 1)}
        for name, copy in files.items():
            (self.path / "files").mkdir(exist_ok=True)
            shutil.copyfile(plan.files[name], self.path / copy)
        if plan.sources:
            write_atomically(self.path / "protocol.yaml", next(iter(plan.sources.values())))
        stored = plan.model_copy(update={"files": files}).model_dump_json()
        write_atomically(self.path / PLAN, with_checksum(stored.encode()))
        write_document(self.path / SETUP, setup)


def uid_in(folder: Path) -> str | None:
    """None if it cannot be read, and for a run that 0.1.0 imported."""
    with suppress(RunnerError, OSError):
        return (read_receipt(folder) or read_document(folder / SETUP, RunSetup)).uid
    return None


def read_plan(folder: Path) -> "Plan":
    from runner.protocols.plan import Plan

    plan = read_document(folder / PLAN, Plan)
    return plan.model_copy(update={"files": {name: str(folder / copy) for name, copy in plan.files.items()}})
