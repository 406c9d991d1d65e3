"""What a chain knows of a block. Each kind subclasses `Block`, in a module that imports without scipy."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializeAsAny

from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.models import Options
from runner.core.quantities import Hertz, Seconds

Processor = Callable[[FloatArray], FloatArray]
"""Takes the next samples, one or more, and gives as many. Its output must not depend on how the stream is cut."""
Fault = tuple[str, str, str]
"""The key at fault, the cause and the fix."""

Frequency = Annotated[Hertz, Field(ge=0.01, le=100_000)]
Reach = Annotated[Seconds, Field(ge=0.001, le=600)]


class Block(Options):
    block: str
    """The kind of block."""
    enabled: bool = True
    """A block that is switched off passes its input on."""

    @abstractmethod
    def start(self, rate_hz: float) -> Processor:
        """A new processor for a stream at this rate. It holds whatever state the block needs."""

    def faults(self, rate_hz: float) -> list[Fault]:
        """Why it cannot work at this sampling rate."""
        return []

    @property
    def can_sound(self) -> bool:
        """Whether `tone_hz` may give a pitch, so that the run needs a speaker."""
        return False

    def tone_hz(self, value: float) -> float | None:
        """The pitch that it sounds at this output."""
        return None


def too_fast(key: str, frequency_hz: float, rate_hz: float) -> list[Fault]:
    if frequency_hz < rate_hz / 2:
        return []
    cause = f"A signal sampled at {rate_hz:.4g} Hz holds nothing at {frequency_hz:g} Hz."
    return [(key, cause, f"Stay below {rate_hz / 2:.4g} Hz.")]


def need_rising(low: float, high: float, low_key: str = "low", high_key: str = "high") -> None:
    if low >= high:
        raise ValueError(f"`{low_key}` ({low:g}) must be less than `{high_key}` ({high:g}).")


def _as_its_kind(value: Any) -> Any:
    if isinstance(value, Block):
        return value
    fields = {"block": value} if isinstance(value, str) else value
    if not isinstance(fields, dict) or not isinstance(fields.get("block"), str):
        raise ValueError("A block starts with its kind, as in `{block: bandpass, low: 8, high: 13}`.")
    name = fields["block"].strip().lower()
    try:
        kind = plugins.load("block", name)
    except InputError as error:
        raise ValueError(f"{error.cause} {error.fix}") from None
    return kind.model_validate(fields | {"block": name})


AnyBlock = Annotated[SerializeAsAny[Block], BeforeValidator(_as_its_kind)]
