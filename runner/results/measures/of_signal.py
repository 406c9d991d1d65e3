"""The rows that come from the signal: amplitude, latency, power and signal-to-noise ratio."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.channels import pick_channels
from runner.core.errors import InputError, RunnerError
from runner.core.labels import named_frequency_hz
from runner.core.mains import possible_mains_hz
from runner.core.wording import listed
from runner.protocols.measures import Measure
from runner.results.measures import estimates
from runner.results.measures.best_frequencies import best_frequencies
from runner.results.measures.definitions import Definition, MeasureRequest
from runner.results.measures.epochs import Epochs, PoolSignal
from runner.results.measures.estimates import Estimate
from runner.results.measures.figures import Figure, PoolFigures, RowKey
from runner.results.pooling import Pool
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset

UNITS = {"amplitude": "µV", "latency": "s", "power": "dB", "snr": "dB"}
_MOST_REJECTED = 0.25
_LOOSE_ELECTRODE = "To do without it, mark it as bad in eegrun review, or name the others with --kind and --channels."


def signal_figures(signal: PoolSignal, definition: Definition, request: MeasureRequest) -> PoolFigures:
    name, measure = definition.name, definition.measure
    asked = request.channels if signal.pool.runs else None
    shown = [signal.channels[row] for row in pick_channels(asked, signal.channels)] if asked else signal.channels
    if not (channels := signal.channels_of(measure)):
        wanted = f"none of {listed(measure.channels)}" if measure.channels else "no electrode that all runs share"
        return PoolFigures(notes=(f"There is no {name}, as the rig has {wanted}. Choose others with --channels.",))
    by = request.by if request.by is not None else [*filter(None, [measure.by])]
    cells = signal.cut(measure, by, channels)
    flicker_hz = _frequencies_hz(signal.pool, request, cells) if measure.kind == "snr" else {}
    figures = []
    for (condition, rounds), epochs in cells.items():
        if measure.kind == "snr" and condition not in flicker_hz:
            continue
        estimate = _estimate(signal, epochs, measure, flicker_hz.get(condition or "")) if epochs.kept else None
        for row, channel in ((row, channel) for row, channel in enumerate(channels) if channel in shown):
            value = known(estimate.value[row]) if estimate else None
            figures.append(
                Figure(
                    measure=name,
                    condition=condition,
                    channel=channel,
                    rounds=rounds,
                    value=value,
                    unit=UNITS[measure.kind],
                    se=known(estimate.se[row]) if estimate and value is not None else None,
                    trials=len(epochs.kept),
                    rejected=epochs.rejected,
                    exploratory=definition.exploratory,
                )
            )
    best = measure.follow_up and best_frequencies(figures, flicker_hz, measure.follow_up)
    return PoolFigures(figures=tuple(figures), best=(best,) if best else (), notes=(*_notes(name, measure, cells),))


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _estimate(signal: PoolSignal, epochs: Epochs, measure: Measure, flicker_hz: float | None) -> Estimate:
    if flicker_hz:
        mains_hz = signal.recordings[epochs.kept[0].run].mains_hz
        return estimates.snr(epochs, measure, flicker_hz, possible_mains_hz(mains_hz))
    kinds = {"amplitude": estimates.amplitude, "latency": estimates.latency, "power": estimates.power}
    return kinds[measure.kind](epochs, measure)


def _frequencies_hz(pool: Pool, request: MeasureRequest, cells: Mapping[RowKey, Epochs]) -> dict[str, float]:
    """By label, as the runs showed them, or else as the labels say."""
    shown: dict[str, float] = {}
    for label, hz in (pair for run in pool.runs for pair in _shown_hz(run).items()):
        if shown.setdefault(label, hz) != hz:
            raise InputError(f"`{label}` did not flicker at one frequency in all of these runs.", "Leave out --pool.")
    labels = [label for label, _ in cells if label]
    named = {label: named_hz for label in labels if (named_hz := named_frequency_hz(label))}
    found = shown or (request.protocol and request.protocol.frequencies_hz) or named
    if pool.files and not found:
        cause = "`snr` needs each condition's frequency, and no label names one."
        raise InputError(cause, "Name them, as in --label 1=13Hz, or give the protocol with --protocol FILE.")
    return dict(found)


def _shown_hz(run: StoredRun) -> Mapping[str, float]:
    if known := run.facts.measuring or (run.facts.score and run.facts.score.frequencies_hz and run.facts.score):
        return known.frequencies_hz
    # A run of 0.1.0 that was not scored has them only in its plan.
    with suppress(RunnerError, OSError):
        return Dataset(run.root).folder(run.key).plan().frequencies_hz(USUAL_REFRESH_HZ)
    return {}


def _notes(name: str, measure: Measure, cells: Mapping[RowKey, Epochs]) -> Iterator[str]:
    each: Sequence[Epochs] = list(cells.values())
    rejected = sum(epochs.rejected for epochs in each)
    total = rejected + sum(len(epochs.kept) for epochs in each)
    if rejected > _MOST_REJECTED * total:
        head = f"{name} lost {rejected} of its {total} trials."
        for channel, count in sum((epochs.too_large for epochs in each), Counter()).most_common(1):
            if count >= rejected / 2:
                yield f"{head} {channel} passed {measure.reject:g} µV in {count}. {_LOOSE_ELECTRODE}"
                return
        yield f"{head} They are marked as damaged, or do not hold the whole window and baseline."
