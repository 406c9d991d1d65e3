"""Everything that the operator has chosen for one run."""

from collections.abc import Callable
from dataclasses import dataclass

from runner.outlets.outlet import DecisionMessage
from runner.protocols.plan import Plan
from runner.protocols.protocol import Protocol
from runner.protocols.studies.study import Study
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.studies import Allocation
from runner.storage.subjects import Subject


@dataclass(frozen=True)
class Resumption:
    continues: str
    """The uid of the interrupted run."""
    device: str
    """The SPEC that it was recorded with."""
    steps: tuple[int, ...]
    calibration_runs: tuple[str, ...] = ()


@dataclass(frozen=True)
class RunRequest:
    dataset: Dataset
    subject: Subject
    """With any new screening; the session saves it."""
    plan: Plan
    rig: Rig
    protocol: Protocol | None = None
    """What the plan was made from, so that a fault of the rig can be shown at its line."""
    visit: int | None = None
    """None is today's."""
    speed: float | None = None
    """A factor, or infinity, runs on a virtual clock with no window."""
    unattended: bool = False
    """There is no TUI, so the session confirms operator steps itself."""
    operator: str = ""
    room_notes: str = ""
    resumption: Resumption | None = None
    study: Study | None = None
    """The study that the run is a part of."""
    allocation: Allocation | None = None
    on_decision: Callable[[DecisionMessage], object] | None = None
    """One more outlet, beside the rig's."""
