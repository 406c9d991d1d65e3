"""All that is ever asked of a stimulus. Each kind subclasses `Stimulus`, in a module that imports without pygame."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, SerializeAsAny

from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.canvas import Canvas, Moment, Point
from runner.core.models import Options

# A longer stall may let the LED's watchdog darken it.
_LED_STALL_S = 0.35
# A flicker keeps its phase through a dropped frame, and loses about that frame's share of its amplitude.
_BEARABLE_SHARE = 0.1


@dataclass(frozen=True)
class Target:
    """What a decoder can look for."""

    frequency_hz: float | None = None
    code: str | None = None
    """One cycle of `0` and `1`, as shown from the onset."""
    bit_rate_hz: float | None = None
    phase_deg: float | None = None
    """Of a sine at the onset, where a decoder may rely on it."""


@dataclass(frozen=True)
class LedWave:
    frequency: float
    wave: Literal["sine", "square"] = "sine"
    phase: float = 0.0
    """In degrees."""
    brightness: float = 1.0


@dataclass(frozen=True)
class Playback:
    source: FloatArray | str
    """Mono samples from -1 to 1, or one of the stimulus's `files`."""
    volume: float
    ear: Literal["both", "left", "right"]


@dataclass(frozen=True)
class FrameDrops:
    """What went wrong with a trial's frames."""

    refresh_hz: float
    share: float
    """Of the refreshes that repeated a frame."""
    longest_stall_s: float
    misplaced: Sequence[tuple[Moment, range]]
    """Each frame that was on the screen at refreshes that it was not drawn for, with their numbers."""

    def wrong_frames(self) -> Iterator[tuple[Moment, Moment]]:
        """What was shown, and what was due."""
        for shown, frames in self.misplaced:
            for frame in frames:
                elapsed_s = shown.elapsed_s + (frame - shown.frame) / self.refresh_hz
                yield shown, shown._replace(frame=frame, elapsed_s=elapsed_s)


class Stimulus(Options):
    show: str
    """The kind of stimulus."""

    @property
    def flickers(self) -> bool:
        """Whether the subject must be screened for photosensitivity first."""
        return False

    @property
    def needs_screen(self) -> bool:
        """Whether it is drawn, so that the run needs a window."""
        return True

    @property
    def sounds(self) -> bool:
        """Whether it is heard, so that no tone should mark its trial."""
        return "volume" in type(self).model_fields

    @property
    def needs_led(self) -> bool:
        """Whether it is shown on the rig's LED."""
        return False

    @property
    def stays_in_gap(self) -> bool:
        """Whether it is still drawn in the gap after its trial."""
        return False

    @property
    def cue_centre(self) -> Point:
        """Where a cue for it is centred."""
        return 0.0, 0.0

    def describe(self) -> str:
        """A few words on one line, for the operator and the report."""
        return self.show

    def appearance(self) -> dict[str, str]:
        """What a methods paragraph adds to `describe`: a phrase for each of its `colour`, `size` and so on."""
        return {}

    def reworded(self, say: Callable[[str], str]) -> Self:
        """With `say` applied to each text that tells the subject something, which puts it into their language."""
        return self

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        """Draw one frame, and give the size taken around its centre, which a cue encloses."""
        return 0.0, 0.0

    def light_at(self, moment: Moment) -> float:
        """From 0 to 1: the light that meets the eye of someone who looks at it."""
        return 0.0

    def level_at(self, moment: Moment) -> float:
        """Its light as a share of its own brightest, which the photodiode's patch shows."""
        return self.light_at(moment)

    def marks_at(self, moment: Moment) -> tuple[str, ...]:
        """The items that this frame highlights. The first frame that shows them is journaled as a mark."""
        return ()

    def is_spoiled_by(self, drops: FrameDrops) -> bool:
        """Whether its trial must not count after these drops."""
        if self.needs_led:
            return drops.longest_stall_s > _LED_STALL_S
        target = self.target(drops.refresh_hz)
        if target and target.code:
            return any(self.level_at(shown) != self.level_at(due) for shown, due in drops.wrong_frames())
        return self.flickers and drops.share > _BEARABLE_SHARE

    def playback(self, rate_hz: int) -> Playback | None:
        """What sounds from the trial's onset."""
        return None

    def led_wave(self) -> LedWave | None:
        """What the LED gives from the trial's onset."""
        return None

    def chain_ranges(self) -> dict[str, tuple[float, float]]:
        """The chains that it follows, each with the lowest and the highest output that it can show."""
        return {}

    @property
    def followed_label(self) -> str | None:
        """The class whose probability it shows. That comes in `moment.values`, under `probability_key(label)`."""
        return None

    def steered(self, place: tuple[int, int], label: str) -> tuple[int, int] | None:
        """Where a decision takes the cursor, if this stimulus draws one."""
        return None

    def target(self, refresh_hz: float) -> Target | None:
        """The frequency or code that a decoder can look for, as this screen shows it."""
        return None

    def faults(self, refresh_hz: float) -> list[tuple[str, str, str]]:
        """Why this screen cannot show it: (the key at fault, cause, fix)."""
        return []

    def files(self) -> dict[str, str]:
        """The files that it reads, by key, as named in `Plan.files`."""
        return {}

    @property
    def picture_folder(self) -> str | None:
        """The folder, if each trial is to show another of its pictures."""
        return None

    def with_picture(self, file: str) -> "Stimulus":
        """As one trial shows it, with this picture of its folder."""
        return self

    def file_fault(self, path: Path) -> tuple[str, str] | None:
        """Why one of its files, which exists, is of no use to it: (cause, fix)."""
        return None


def _as_its_kind(value: Any) -> Any:
    return plugins.load("stimulus", value["show"]).model_validate(value) if isinstance(value, dict) else value


AnyStimulus = Annotated[SerializeAsAny[Stimulus], BeforeValidator(_as_its_kind)]
