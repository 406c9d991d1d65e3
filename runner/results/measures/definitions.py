"""Which measures of the signal apply to a pool: its protocol's, or one that is defined on the spot."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from pydantic import ValidationError

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.channels import channel_key
from runner.core.errors import InputError, suggest
from runner.protocols.locations import shipped_paths
from runner.protocols.measures import BUILT_IN, EVOKED, KINDS, Measure, MeasureSettings
from runner.protocols.values import parse_window
from runner.results.analysis import OWN, Analysis
from runner.results.breakdown import ELECTRODE
from runner.results.pooling import Pool
from runner.storage.bids.stored_run import StoredRun

_NONE = MeasureSettings()
_IN_EVERY_ROW = ("condition", "task", "visit", "method", "group")


@dataclass(frozen=True)
class MeasureRequest:
    names: tuple[str, ...] = ()
    """Empty is all. A kind that no protocol has declared defines a measure on the spot."""
    changes: Mapping[str, object] = field(default_factory=dict)
    """Keys of `Measure`, as typed, for the one name. They too make it a measure on the spot."""
    protocol: MeasureSettings | None = None
    """In place of what the runs were recorded with."""
    channels: tuple[str, ...] | None = None
    by: tuple[str, ...] | None = None
    """A row for each run, block or round of these, or a score for each electrode. None leaves it to each measure."""
    analysis: Analysis = OWN
    """How accuracy is found."""

    def __post_init__(self) -> None:
        if self.changes and len(self.names) != 1:
            flag = next(iter(self.changes))
            raise InputError(f"--{flag} changes one measure, and needs to know which.", _name_a_kind(self.changes))
        if self.changes and self.names[0] in BUILT_IN:
            raise InputError(f"--{next(iter(self.changes))} means nothing for `{self.names[0]}`.", "Leave it out.")

    def wants(self, *names: str) -> bool:
        return not self.names or any(name in self.names for name in names)


@dataclass(frozen=True)
class Definition:
    name: str
    measure: Measure
    exploratory: bool = False


def names_of(names: Sequence[str], kind: str | None) -> tuple[str, ...]:
    """What `--measure` and `--kind` ask for."""
    if kind is None:
        return tuple(names)
    if names:
        raise InputError("--kind defines a new measure, and --measure chooses among the known.", "Give one of them.")
    if (known := kind.strip().casefold()) not in KINDS:
        raise InputError(f"There is no kind of measure `{kind}`.", suggest(kind, KINDS))
    return (known,)


def splits_of(by: Sequence[str]) -> tuple[str, ...] | None:
    """What `MeasureRequest.by` must hold for these factors. Most are in every row already."""
    split = (ELECTRODE if name == "channel" else name for name in by if name not in _IN_EVERY_ROW)
    return tuple(dict.fromkeys(split)) if by else None


def latest_settings(runs: Sequence[StoredRun]) -> dict[str, MeasureSettings]:
    """By task, those of its latest run, so that all subjects are measured in one way."""
    dated = sorted(runs, key=lambda run: (not run.facts.simulated, run.started_s))
    return {run.facts.task: run.facts.measuring for run in dated if run.facts.measuring}


def definitions_for(pool: Pool, request: MeasureRequest, latest: Mapping[str, MeasureSettings]) -> list[Definition]:
    settings = request.protocol or latest.get(pool.task) or _shipped(pool.task)
    # Flicker that is neither scored nor measured can have only one purpose.
    obvious = ["snr"] if pool.runs and settings.frequencies_hz and not pool.settings else []
    found = []
    for name in request.names or settings.measures or obvious:
        if (declared := settings.measures.get(name)) and not request.changes:
            found.append(Definition(name, declared))
        elif declared or name in KINDS:
            keys = declared.model_dump() if declared else {"kind": name}
            measure = on_the_spot(keys | dict(request.changes)).cleaned_by(settings.epochs)
            found.append(Definition(measure.kind, measure, exploratory=True))
    return [_on_channels(definition, request.channels, pool) for definition in found]


def on_the_spot(keys: Mapping[str, object]) -> Measure:
    """From flags, so its errors speak of flags."""
    kind = keys["kind"]
    if kind == "power" and not keys.get("band"):
        raise InputError("`power` needs a band.", "Give it in Hz, as in --band 8:13.")
    try:
        return Measure.model_validate(keys)
    except ValidationError as error:
        first = error.errors()[0]
    if not first["loc"] and kind in EVOKED and math.isinf(parse_window(keys.get("window") or "0:end").high_s):
        cause = f"`{kind}` needs a window with a start and an end."
        raise InputError(cause, "Give seconds from the onset, as in --window 0.3:0.5.")
    flag = str(first["loc"][0]) if first["loc"] else None
    cause, _, fix = first["msg"].removeprefix("Value error, ").partition(". ")
    examples = {"window": "0.3:0.5", "band": "8:13", "filter": "0.5:30", "baseline": "-0.1:0", "reject": "150"}
    fix = f"Write it as in --{flag} {examples[flag]}." if flag in examples else fix
    raise InputError(f"{cause.rstrip('.')}.", fix, flag and f"--{flag} {keys[flag]}")


def _name_a_kind(changes: Mapping[str, object]) -> str:
    return "Add --kind power." if "band" in changes else f"Add --kind {'|'.join(KINDS)}."


def _on_channels(definition: Definition, channels: tuple[str, ...] | None, pool: Pool) -> Definition:
    if channels is None:
        return definition
    own = {channel_key(name) for name in definition.measure.channels}
    is_new = bool(own) and not own.issuperset(map(channel_key, channels))
    if pool.runs and not is_new and not definition.exploratory:
        # Only rows are chosen: a declared measure keeps the trials that all of its electrodes let pass.
        return definition
    # Those of another program's files were chosen, and perhaps renamed, in reading them.
    measure = definition.measure.model_copy(update={"channels": channels if pool.runs else ()})
    return Definition(definition.name, measure, definition.exploratory or is_new)


@cache
def _shipped(task: str) -> MeasureSettings:
    """Runs that carry no measures, such as those of 0.1.0, take those of the shipped protocol of their name."""
    return settings_of(task) if task in shipped_paths() else _NONE


def settings_of(protocol: str) -> MeasureSettings:
    """Those of a shipped protocol or a file, as it is now."""
    from runner.protocols.loader import load_protocol
    from runner.protocols.planning.planner import make_plan

    return make_plan(load_protocol(protocol), seed=0).measure_settings(USUAL_REFRESH_HZ) or _NONE
