"""One playing of a step, as the engine follows it."""

from dataclasses import dataclass, field

from runner.core.clock import to_ns
from runner.core.recording import Phase, Status
from runner.protocols.plan import Step


@dataclass(eq=False)
class Attempt:
    number: int
    step: Step
    followed: tuple[str, ...] = ()
    """The classes whose probabilities it shows."""
    phase: Phase | None = None
    """None while it waits in the display's queue."""
    phase_ns: int = 0
    onset_ns: int | None = None
    span: tuple[float, float] | None = None
    """The positions of a trial's first and last light, once it has ended."""
    onset: float = 0.0
    marks: list[tuple[float, tuple[str, ...]]] = field(default_factory=list)
    """The position and the items of each."""
    reach: tuple[float, float] = (0.0, 0.0)
    """The positions between which its stimulus and its window lie, once it has ended."""
    fault: str = ""
    """What spoils it, beside lost samples."""
    status: Status | None = None
    """None until it is judged."""
    answer: str | None = None
    """The live one, as the paradigm judges it."""
    chosen: int | None = None
    """The answer that is marked in a question."""
    is_replied: bool = False

    @property
    def is_trial(self) -> bool:
        return self.step.kind == "trial"

    @property
    def is_past_main(self) -> bool:
        return self.span is not None

    def _lengths_s(self) -> list[float | None]:
        """Of the present phase and those after it."""
        phases = self.step.phases
        return list(phases.values())[list(phases).index(self.phase) if self.phase else 0 :]

    def phase_end_ns(self) -> int | None:
        """None while it waits for a person, or has not begun."""
        length_s = self._lengths_s()[0]
        return None if self.phase is None or length_s is None else self.phase_ns + to_ns(length_s)

    def end_ns(self) -> int | None:
        """When the step ends at the latest."""
        lengths_s = self._lengths_s()
        if self.phase is None or None in lengths_s:
            return None
        return self.phase_ns + to_ns(sum(filter(None, lengths_s)))
