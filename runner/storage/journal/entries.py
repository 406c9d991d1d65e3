"""The lines of the events journal, which the engine writes, and of the display's journal.

An attempt is one playing of a step; a step that is redone has several. `t` is the session's clock, in ns.
"""

from typing import Annotated, Literal

from pydantic import Field

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.models import Stored
from runner.core.recording import Phase as Phase
from runner.core.recording import Respondent, Status

Action = Literal[
    "confirm", "pause", "resume", "redo_trial", "redo_block", "skip", "mark_bad", "recalibrate", "reset", "abort"
]
Ending = Literal["complete", "aborted", "interrupted"]
StopReason = Literal["flashes", "keyboard", "graphics"]


class Screen(Stored):
    screens: int = 1
    """How many are attached."""
    index: int = 0
    width: int = 0
    height: int = 0
    refresh_hz: float = USUAL_REFRESH_HZ
    """Measured once the window is open; before that, what the system states."""
    driver: str = "null"
    timing_verified: bool = False
    """The flips follow a steady vsync."""
    sound: bool = False
    warnings: tuple[str, ...] = ()


class ScreenFound(Stored):
    """The display is ready, and has opened no window yet."""

    kind: Literal["screen_found"] = "screen_found"
    t: int
    screen: Screen


class ScreenOpened(Stored):
    kind: Literal["screen_opened"] = "screen_opened"
    t: int
    screen: Screen


class PhaseBegan(Stored):
    """`t` is the flip of the phase's first frame."""

    kind: Literal["began"] = "began"
    t: int
    attempt: int
    step: int
    phase: Phase
    label: str | None = None
    """The key that a speller asks for, in place of the step's; in free spelling, a simulated subject's choice."""


class PhaseEnded(Stored):
    """`t` is the flip that replaced the phase's last frame."""

    kind: Literal["ended"] = "ended"
    t: int
    attempt: int
    phase: Phase
    frames: int = 0
    dropped: int = 0
    spoiled: bool = False
    """The dropped frames changed the stimulus."""
    reason: str = ""
    """What spoiled it, if not dropped frames."""
    cut: bool = False
    """A pause or the end of the display stopped it, and no later phase of the attempt follows."""


class StepDone(Stored):
    """The attempt's last phase ended, and was not cut."""

    kind: Literal["done"] = "done"
    t: int
    attempt: int


class Frames(Stored):
    """The flips of a trial's main phase, reported at least every 50 ms."""

    kind: Literal["frames"] = "frames"
    t: int
    attempt: int
    flips_ns: tuple[int, ...]
    light: tuple[float, ...]
    """At each flip, the luminance from 0 to 1 of the flicker or code that the subject was asked to attend."""


class Marked(Stored):
    """A mark inside a trial's main phase; `t` is the flip that showed it."""

    kind: Literal["marked"] = "marked"
    t: int
    attempt: int
    items: tuple[str, ...]


class KeyPressed(Stored):
    """The subject's first valid key of an attempt."""

    kind: Literal["key"] = "key"
    t: int
    attempt: int
    key: str


class Chosen(Stored):
    """The answer that is marked in a question, and can still be changed."""

    kind: Literal["chosen"] = "chosen"
    t: int
    attempt: int
    number: int | None


class Replied(Stored):
    """The answer to a question, once it is confirmed."""

    kind: Literal["replied"] = "replied"
    t: int
    attempt: int
    number: int
    by: Respondent = "subject"


class OperatorKey(Stored):
    kind: Literal["operator_key"] = "operator_key"
    t: int
    action: Action


class DisplayStopped(Stored):
    """The display has blanked by itself, as after Esc, and plays nothing until the run goes on."""

    kind: Literal["display_stopped"] = "display_stopped"
    t: int
    reason: StopReason


class DisplayFault(Stored):
    """The display cannot go on; it blanks and ends."""

    kind: Literal["display_fault"] = "display_fault"
    t: int
    cause: str
    fix: str = ""


class Queued(Stored):
    kind: Literal["queued"] = "queued"
    t: int
    attempt: int
    step: int


class Judged(Stored):
    """A trial's status. A later line overrules an earlier one."""

    kind: Literal["judged"] = "judged"
    t: int
    attempt: int
    status: Status
    reason: str = ""


class Settled(Stored):
    """Whether a step needs no further attempt. `resume` plays those that do."""

    kind: Literal["settled"] = "settled"
    t: int
    step: int
    settled: bool = True


class Decided(Stored):
    """A live decision, at the moment when it was known. One with no attempt came while none was asked for."""

    kind: Literal["decided"] = "decided"
    t: int
    attempt: int | None
    label: str
    confidence: float | None = None


class Noted(Stored):
    """An act of the operator or the engine, an alarm or a note."""

    kind: Literal["noted"] = "noted"
    t: int
    what: str
    """An `Action`, or `start`, `signal_check`, `calibration`, `alarm`, `requeue` or `note`."""
    text: str = ""


class Finished(Stored):
    kind: Literal["finished"] = "finished"
    t: int
    ending: Ending


DisplayReport = (
    ScreenFound
    | ScreenOpened
    | PhaseBegan
    | PhaseEnded
    | StepDone
    | Frames
    | Marked
    | KeyPressed
    | Chosen
    | Replied
    | OperatorKey
    | DisplayStopped
    | DisplayFault
)
Entry = Annotated[DisplayReport | Queued | Judged | Settled | Decided | Noted | Finished, Field(discriminator="kind")]
