"""A moment of a run, as the TUI and `--headless` show it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from runner.core.chart import Chart
from runner.core.errors import RunnerError
from runner.protocols.plan import Step
from runner.storage.bids.stored_run import StoredRun
from runner.storage.journal.entries import Ending, Phase, Screen

if TYPE_CHECKING:
    from runner.dsp.quality import Quality

Stage = Literal["check", "starting", "running", "waiting", "paused", "poor_calibration", "saving", "done"]
"""`check` is the signal check, `starting` opens the window, and `waiting` waits for the operator's `confirm`."""


@dataclass(frozen=True)
class Alarm:
    source: str
    """`amplifier`, `display`, `disk`, `computer`, `folder`, `decoder`, a `StopReason`, `channel X` or `outlet X`."""
    cause: str
    fix: str
    blocks: bool = True
    """The run pauses, and cannot go on until the alarm has cleared."""


@dataclass(frozen=True)
class Marker:
    position: int
    """On the live signal's samples."""
    label: str


@dataclass(frozen=True)
class LiveScore:
    """The live decisions so far."""

    correct: int = 0
    wrong: int = 0
    missed: int = 0
    last: tuple[str, str] | None = None
    """The latest trial's label and answer."""

    @property
    def trials(self) -> int:
        return self.correct + self.wrong + self.missed


@dataclass(frozen=True)
class RunView:
    stage: Stage
    prompt: str = ""
    """What the operator should know or do now. It holds the user's text, and no markup."""
    step: Step | None = None
    phase: Phase | None = None
    phase_left_s: float | None = None
    upcoming: tuple[Step, ...] = ()
    """The next few steps."""
    trials_done: int = 0
    trials_total: int = 0
    elapsed_s: float = 0.0
    left_s: float = 0.0
    lost_samples: int = 0
    dropped_frames: int = 0
    screen: Screen | None = None
    alarms: tuple[Alarm, ...] = ()
    live_score: LiveScore = LiveScore()
    typed: str | None = None
    """The line of the latest speller step, as it stands."""
    commands: tuple[str, ...] = ()
    """The latest decisions of free control."""
    commands_total: int = 0
    averages: Chart | None = None
    """Of the evoked responses so far, where the protocol is about them. It is the same object until they change."""
    markers: tuple[Marker, ...] = ()
    """The latest onsets."""
    quality: Mapping[str, "Quality"] = field(default_factory=dict)
    """By named channel, once a second; empty for the first seconds."""
    feedback: Mapping[str, float] = field(default_factory=dict)
    """The output of each feedback chain that is running."""
    chosen: int | None = None
    """The answer that the subject has marked in the present question."""
    subject_has_keys: bool = False
    """A key that reaches the terminal now may be the subject's, so only Esc and Enter may act on the run."""


@dataclass(frozen=True)
class RunEnd:
    ending: Ending
    run: StoredRun | None
    """None if the protocol never started, or the export failed."""
    error: RunnerError | None = None
    """Why the run was interrupted or not exported, and what to do."""
    remarks: tuple[str, ...] = ()
    """On each outlet that missed decisions."""
