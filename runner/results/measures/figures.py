"""What measuring a pool gives. It imports quickly, for the sake of cached tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.core.wording import in_order
from runner.protocols.measures import Measure
from runner.results.pooling import Pool

PROPORTION = "proportion"
Rounds = tuple[tuple[str, int], ...]
"""The run, the block or the round of a named repeat: `(("round", 3),)`."""


class Figure(Stored):
    """One row of the tidy table, without its subject."""

    measure: str
    condition: str | None = None
    channel: str | None = None
    rounds: Rounds = ()
    value: float | None
    """None where no trial is left, or the signal holds no such figure."""
    unit: str
    se: float | None = None
    """The standard error over trials."""
    trials: int
    rejected: int = 0
    method: str | None = None
    """Of scoring."""
    exploratory: bool = False


class BestFrequencies(Stored):
    protocol: str
    settings: dict[str, float]
    """The frequency for each of that protocol's parameters, lowest first."""
    unclear_hz: tuple[float, ...] = ()
    """Those of them whose response does not stand out from the noise."""


class PoolFigures(Stored):
    """All that takes time to measure in a pool, and so is cached."""

    figures: tuple[Figure, ...] = ()
    best: tuple[BestFrequencies, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Measured:
    """One subject's measures of one task in one visit."""

    subject: str
    visit: int
    task: str
    fingerprint: str
    simulated: bool
    figures: tuple[Figure, ...]
    definitions: Mapping[str, Measure]
    """Of the measures that come from the signal."""
    group: str | None = None
    best: tuple[BestFrequencies, ...] = ()
    notes: tuple[str, ...] = ()
    """What the reader of its figures should know."""
    notices: tuple[tuple[str, str], ...] = ()
    """As `Result.notices`."""
    faults: tuple[RunnerError, ...] = ()


class Placed(Protocol):
    """A trial, an outcome or an answer, with its place in the plan."""

    @property
    def run(self) -> int: ...

    @property
    def label(self) -> str | None: ...

    @property
    def block(self) -> int | None: ...

    @property
    def groups(self) -> Mapping[str, int]: ...


_Placed = TypeVar("_Placed", bound=Placed)
RowKey = tuple[str | None, Rounds]
"""A condition, or None for all together, in some round."""


def cells_of(
    trials: Iterable[_Placed], pool: Pool, by: Sequence[str], together: bool = False
) -> dict[RowKey, list[_Placed]]:
    """The trials of each row of the table, in the table's order. `together` does not tell conditions apart."""
    cells: dict[RowKey, list[_Placed]] = {}
    for trial in trials:
        # The parts of a resumed run are one run.
        resumed = sum(run.facts.continues is not None for run in pool.runs[1 : trial.run + 1])
        numbers = {"run": trial.run + 1 - resumed, "block": trial.block, **trial.groups}
        rounds = tuple((name, number) for name in by if (number := numbers.get(name)))
        cells.setdefault((None if together else trial.label, rounds), []).append(trial)
    labels = in_order({label or "" for label, _ in cells})
    return {cell: cells[cell] for cell in sorted(cells, key=lambda cell: (labels.index(cell[0] or ""), cell[1]))}
