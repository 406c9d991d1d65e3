"""What a protocol may know of a stimulus. Each kind subclasses `Stimulus`, in a module that imports without pygame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from runner.core import plugins
from runner.core.models import Options


@dataclass(frozen=True)
class Target:
    """What a decoder can look for."""

    frequency_hz: float | None = None
    code: str | None = None
    """One cycle of `0` and `1`, as shown from the onset."""
    bit_rate_hz: float | None = None


class Stimulus(Options):
    show: str
    """The kind of stimulus."""

    @property
    def flickers(self) -> bool:
        """Whether the subject must be screened for photosensitivity first."""
        return False

    @property
    def needs_screen(self) -> bool:
        return True

    @property
    def sounds(self) -> bool:
        """Whether it is heard, so that no tone should mark its trial."""
        return "volume" in type(self).model_fields

    @property
    def needs_led(self) -> bool:
        return False

    def target(self, refresh_hz: float) -> Target | None:
        return None

    def faults(self, refresh_hz: float) -> list[tuple[str, str, str]]:
        """Why this screen cannot show it: (the key at fault, cause, fix)."""
        return []

    def files(self) -> dict[str, str]:
        """The files that it reads, by key, as named in `Plan.files`."""
        return {}

    def file_fault(self, path: Path) -> tuple[str, str] | None:
        """Why one of its files, which exists, is of no use to it: (cause, fix)."""
        return None


def _as_its_kind(value: Any) -> Any:
    return plugins.load("stimulus", value["show"]).model_validate(value) if isinstance(value, dict) else value


AnyStimulus = Annotated[SerializeAsAny[Stimulus], BeforeValidator(_as_its_kind)]
