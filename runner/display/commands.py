"""What the engine tells the display. The display answers with the reports of `runner.storage.journal.entries`."""

from typing import Annotated, Literal

from pydantic import Field

from runner.core.models import Stored


class DisplaySetup(Stored):
    display: int | None = None
    """None is the last screen, which is the external one where there are two."""
    windowed: bool = False
    led_port: str | None = None
    trigger_port: str | None = None
    photodiode: bool = False
    """Draw a corner patch that follows the attended stimulus."""
    screen_width_cm: float | None = None
    distance_cm: float | None = None
    serves_operator: bool = False
    """Show operator steps and notices in the window even with two screens, as there is no TUI."""
    cleared: bool = False
    """Whoever sees the window may see flashes. If not, the display stops before a fourth flash in one second."""


class Open(Stored):
    """Open the window and time its flips; answered by `ScreenOpened`."""

    kind: Literal["open"] = "open"


class Play(Stored):
    """Queue a step of the plan. It starts on the very flip that ends the one before, and takes down any notice."""

    kind: Literal["play"] = "play"
    attempt: int
    step: int
    label: str | None = None
    typed: str | None = None
    """A speller's key to type and its line so far, in place of the plan's."""


class EndMain(Stored):
    """End the attempt's main phase now, or as soon as it starts, and go on to its next phase. Ignored if past."""

    kind: Literal["end_main"] = "end_main"
    attempt: int


class ShowAnswer(Stored):
    """What the attempt's feedback phase shows: a label, or `MISSED`. It may come after that phase has begun."""

    kind: Literal["answer"] = "answer"
    attempt: int
    label: str
    typed: str | None = None
    """A speller's line with this answer."""


class Live(Stored):
    """The present output of the feedback chains, and of the decoder, by name."""

    kind: Literal["live"] = "live"
    values: dict[str, float] = {}
    tones_hz: dict[str, float] = {}
    """The tones that sound now; all others fall silent, as do these when the main phase ends."""


class Steer(Stored):
    """Move the cursor one step by a decision such as `left`, or with None put it back in the centre."""

    kind: Literal["steer"] = "steer"
    label: str | None = None


class Attend(Stored):
    """The simulated subject looks at this condition's flicker, or with None at no flicker."""

    kind: Literal["attend"] = "attend"
    label: str | None = None


class Press(Stored):
    """The simulated subject presses a key."""

    kind: Literal["press"] = "press"
    key: str


class Alert(Stored):
    """An alarm that does not pause the run. A window that hides the operator's terminal shows it for a while."""

    kind: Literal["alert"] = "alert"
    text: str


class Clear(Stored):
    """Blank within two frames, fall silent, cut the present attempt and drop the queued ones.

    After Esc in the window the display has done all that by itself, and ignores `Play` until it gets a `Clear`.
    """

    kind: Literal["clear"] = "clear"
    notice: str = ""
    """For the operator, shown only where the window serves them: what happened and what to do."""
    paused: bool = False
    """The subject is told so, and on one screen the terminal is given back until the next `Play`."""


Command = Annotated[
    Open | Play | EndMain | ShowAnswer | Live | Steer | Attend | Press | Alert | Clear, Field(discriminator="kind")
]
