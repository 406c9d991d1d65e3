"""Every subject's measures: the tidy table, before it is printed or compared."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from runner.core.channels import channel_key
from runner.core.errors import InputError, RunnerError, suggest
from runner.core.labels import bids_label, label_key, names_level
from runner.core.recording import Event
from runner.core.wording import counted
from runner.protocols.measures import BUILT_IN, FACTORS, KINDS, SCORED, MeasureSettings
from runner.results.breakdown import ELECTRODE
from runner.results.cache import CacheSlot
from runner.results.collecting import collected
from runner.results.dataset import pool_of_run
from runner.results.marks import find_marks
from runner.results.measures.definitions import (
    Definition,
    MeasureRequest,
    definitions_for,
    latest_settings,
    on_the_spot,
)
from runner.results.measures.figures import Figure, Measured, PoolFigures
from runner.results.measures.selection import FoundPools, Scope, find
from runner.results.pipeline import Request, pool_results
from runner.results.pooling import Pool
from runner.results.workers import Progress
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset

__all__ = [
    "MeasureRequest",
    "Measured",
    "Scope",
    "measure",
    "measure_pool",
    "measures_of_run",
    "names_level",
    "of_conditions",
    "require_some",
]


def measure(
    scope: Scope, request: MeasureRequest, faults: list[RunnerError], progress: Progress | None = None
) -> list[Measured]:
    """Cached, and computed on every core. What goes wrong with one subject is in their `faults`."""
    if request.changes and request.names[0] in KINDS:
        on_the_spot({"kind": request.names[0], **request.changes})  # A wrong flag is said once, and before any work.
    found = find(scope, request.analysis, faults)
    table = found.for_each(partial(measure_pool, request=request, latest=found.latest, dataset=scope.dataset), progress)
    if table and not any(measured.faults for measured in table):
        _require_names(request, table, found)
    groups = {bids_label(subject): group for subject, group in found.groups().items()}
    return [
        replace(measured, group=groups.get(bids_label(measured.subject))) for measured in _in_one_spelling(table, scope)
    ]


def measures_of_run(dataset: Dataset, run: StoredRun) -> list[Measured]:
    """Those of the signal, for the pool of a run that has just been recorded. Nothing if its protocol has none."""
    pool, latest = pool_of_run(dataset, run), latest_settings([run])
    names = tuple(definition.name for definition in definitions_for(pool, MeasureRequest(), latest))
    return measure_pool(pool, MeasureRequest(names), latest, dataset) if names else []


def measure_pool(
    pool: Pool, request: MeasureRequest, latest: Mapping[str, MeasureSettings], dataset: Dataset | None
) -> list[Measured]:
    faults: list[RunnerError] = list(pool.faults)
    definitions = definitions_for(pool, request, latest)
    found = PoolFigures()
    if pool.runs or pool.files:
        asked = (definitions, request.names, request.by, request.channels, request.protocol, request.analysis)
        paradigm = request.analysis.paradigm or (pool.settings.paradigm if pool.settings else None)
        slot = CacheSlot(dataset, pool, PoolFigures, "measures", asked, paradigm) if dataset else None
        if cached := slot and slot.read():
            found = cached
        else:
            found = _figures(pool, definitions, request, dataset, faults)
            if slot and not faults:
                slot.write(found)
    return [
        Measured(
            pool.subject,
            pool.visit,
            pool.task,
            pool.fingerprint,
            pool.simulated,
            found.figures,
            {definition.name: definition.measure for definition in definitions},
            best=found.best,
            notes=found.notes,
            notices=tuple(notice for notice in pool.notices if request.wants(*SCORED) or notice[0]),
            faults=tuple(faults),
        )
    ]


def _figures(
    pool: Pool,
    definitions: Sequence[Definition],
    request: MeasureRequest,
    dataset: Dataset | None,
    faults: list[RunnerError],
) -> PoolFigures:
    from runner.results.measures import of_behaviour
    from runner.results.measures.epochs import PoolSignal
    from runner.results.measures.of_signal import signal_figures

    by, parts, others, marks = request.by or (), list[PoolFigures](), list[Figure](), 0
    # A score may be in the cache, and then no recording need be read.
    if not request.names or not set(request.names) <= set(SCORED):
        faults += pool.contents[1]
        marks = len(find_marks(pool.contents[0]))
        signal = PoolSignal(pool, request.analysis.mains_hz)
        for definition in definitions if signal.recordings else ():
            with collected(faults, pool.place):
                parts.append(signal_figures(signal, definition, request))
        if pool.files and not signal.recordings:
            fix = "Name markers or files with --label PATTERN=NAME, or a column of labels with --markers."
            faults.append(InputError("There are no labelled trials to measure.", fix, pool.place))
        others += [*of_behaviour.key_figures(pool, by), *of_behaviour.question_figures(pool, by)]
    if request.wants(*SCORED) and (pool.settings or request.analysis.paradigm):
        analysis = replace(request.analysis, run_channels=request.channels)
        result = pool_results(pool, Request(analysis, by=(ELECTRODE,) if ELECTRODE in by else ()), dataset)[0]
        faults += result.faults
        marks = len(result.marks)
        others[:0] = of_behaviour.score_figures(result, pool, by)
    names = list(dict.fromkeys(figure.measure for figure in others if request.wants(figure.measure)))
    others = [figure for name in names for figure in others if figure.measure == name]
    figures = (*(figure for part in parts for figure in part.figures), *others)
    marked = [f"The figures leave out what was marked as bad ({counted(marks, 'mark')}). See: eegrun summary"]
    return PoolFigures(
        figures=figures,
        best=tuple(best for part in parts for best in part.best),
        notes=(*(note for part in parts for note in part.notes), *(marked if marks and figures else ())),
    )


def require_some(scope: Scope, table: Sequence[Measured], faults: Sequence[RunnerError]) -> None:
    """Another program's files say nothing of what to measure in them."""
    if scope.paths and not faults and not any(measured.figures or measured.notes for measured in table):
        fix = "Define one, as in --kind amplitude --window 0.3:0.5 or --kind power --band 8:13."
        raise InputError("No measure is known for these recordings.", fix)


def _require_names(request: MeasureRequest, table: Sequence[Measured], found: FoundPools) -> None:
    """A name that matches nothing is an error, never an empty table."""
    figures = [figure for measured in table for figure in measured.figures]
    given = {figure.measure for figure in figures}
    for name in request.names:
        if name in given or (request.changes and given):
            continue
        if notes := [note for measured in table for note in measured.notes]:
            raise InputError(notes[0])
        if name in (*BUILT_IN, *KINDS):
            raise InputError(f"These recordings give no `{name}`.", "To see what they give, run: eegrun measure")
        known = [*dict.fromkeys(_declared(found, request)), *BUILT_IN, *KINDS]
        raise InputError(f"There is no measure `{name}`.", suggest(name, known))
    for name in request.by or ():
        if name != ELECTRODE and figures and all(name not in dict(figure.rounds) for figure in figures):
            others = [other for other in dict.fromkeys([*_repeats(found), *FACTORS]) if other != name]
            raise InputError(f"These measures cannot be told apart by `{name}`.", suggest(name, others))


def _stored_events(found: FoundPools) -> Iterator[Event]:
    """Those of one run of each task, which is enough to suggest a name."""
    runs = {pool.task: pool.runs[-1] for pool in found.sources if isinstance(pool, Pool) and pool.runs}
    for run in runs.values():
        with suppress(RunnerError):
            yield from run.events()


def _declared(found: FoundPools, request: MeasureRequest) -> Iterator[str]:
    for settings in [request.protocol] if request.protocol else found.latest.values():
        yield from settings.measures
    yield from (event.reply.question for event in _stored_events(found) if event.reply)


def _repeats(found: FoundPools) -> Iterator[str]:
    return (name for event in _stored_events(found) for name in event.groups)


def _in_one_spelling(table: Sequence[Measured], scope: Scope) -> Iterator[Measured]:
    """`EEG O1` and `o1` are one electrode, and in other programs' files `Eyes open` and `eyes_open` one condition."""
    channels: dict[str, str] = {}
    labels: dict[tuple[str, str], str] = {}
    for measured in table:
        conditions = {figure.condition for figure in measured.figures if figure.condition}
        are_plain = bool(scope.paths) and len(set(map(label_key, conditions))) == len(conditions)
        new_conditions = {
            name: labels.setdefault((measured.task, label_key(name)), name) for name in conditions if are_plain
        }
        names = {figure.channel for figure in measured.figures if figure.channel}
        new_channels = {name: channels.setdefault(channel_key(name), name) for name in names}
        if all(old == new for old, new in (*new_conditions.items(), *new_channels.items())):
            yield measured
            continue
        figures = (
            figure.model_copy(
                update={
                    "condition": new_conditions.get(figure.condition or "", figure.condition),
                    "channel": new_channels.get(figure.channel or ""),
                }
            )
            for figure in measured.figures
        )
        yield replace(measured, figures=tuple(figures))


def of_conditions(table: Sequence[Measured], wanted: Sequence[str]) -> list[Measured]:
    """Only the rows of these conditions; none named keeps all."""
    held = list(dict.fromkeys(f.condition for measured in table for f in measured.figures if f.condition))
    kept: set[str | None] = set()
    for typed in wanted if any(measured.figures for measured in table) else ():
        if not (matches := [typed] if typed in held else [name for name in held if names_level(typed, name)]):
            raise InputError(f"There is no condition `{typed}`.", suggest(typed, held) or "Leave out --condition.")
        kept.update(matches)

    def only(figures: Sequence[Figure]) -> tuple[Figure, ...]:
        return tuple(figure for figure in figures if figure.condition in kept)

    return [replace(measured, figures=only(measured.figures)) if wanted else measured for measured in table]
