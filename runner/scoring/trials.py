"""Finds the trials among a run's events, the window of each, and whether it is fit to count."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from runner.core.errors import InputError
from runner.core.labels import label_key
from runner.core.recording import LOST_SAMPLES, Event, Recording
from runner.core.roles import counting_trials
from runner.core.score_settings import ScoreSettings
from runner.scoring.rules import ScoringRules

SLACK_S = 0.05
"""A trial ends on a flip of the screen, so it may be a frame or two shorter than planned."""
_MOST_NAMED = 6
_MOST_STRAY = 2


@dataclass(frozen=True)
class Labelled:
    """An event that is a trial of the paradigm."""

    run: int
    event: Event
    label: str
    """Its class, in one spelling for all runs."""


def find_trials(
    paradigm: ScoringRules, recordings: Sequence[Recording], settings: ScoreSettings
) -> tuple[list[Labelled], list[str]]:
    """The trials that calibrate or count, in time order, and warnings about the annotations that are ignored."""
    found: list[Labelled] = []
    ignored: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for run, recording in enumerate(recordings):
        calibrating = [event for event in recording.trials if event.role == "calibrate"]
        for event in sorted([*calibrating, *counting_trials(recording.trials)], key=lambda event: event.onset_s):
            if (label := paradigm.class_of(event.label, settings)) is None:
                ignored[event.label] += 1
            else:
                label = label if settings.labels else spellings.setdefault(label_key(label), label)
                found.append(Labelled(run, _without_padding(event, recording), label))
    if (
        not settings.labels
        and settings.window_s is None
        and any(t.event.lasts(recordings[t.run].rate_hz) for t in found)
    ):
        # Beside trials that have a length, a marker such as `start` is no class.
        lasting = {trial.label for trial in found if trial.event.lasts(recordings[trial.run].rate_hz)}
        ignored.update(trial.event.label for trial in found if trial.label not in lasting)
        found = [trial for trial in found if trial.label in lasting]
    if paradigm.response_s and not settings.labels:
        stray = _stray_labels(found)
        ignored.update(trial.event.label for trial in found if trial.label in stray)
        found = [trial for trial in found if trial.label not in stray]
    names = name_some(list(ignored))
    if not found and not ignored and any(recording.trials for recording in recordings):
        cause = "There are only practice and free trials, and those never count."
        raise InputError(cause, "Run a protocol with test trials.", recordings[0].source or None)
    if not found:
        raise InputError(
            f"There is no trial of the {paradigm.name} paradigm" + (f"; the labels are {names}." if ignored else "."),
            f"{paradigm.labelling} Name markers or files with --label PATTERN=NAME.",
            recordings[0].source or None,
        )
    warnings = [f"Ignored, as no class of {paradigm.name}: {names}."] if ignored and not settings.labels else []
    single = _once_each(found)
    if len(single) < len(found):
        warnings.append(f"Ignored, as the same trial is marked twice: {len(found) - len(single)} of the markers.")
    return single, warnings


def _stray_labels(trials: Sequence[Labelled]) -> set[str]:
    """Among the many markers of stimuli, one that comes once or twice a run, such as `start`, is no class."""
    counts = Counter((trial.run, trial.label) for trial in trials if not trial.event.marks)
    usual = {label for (_, label), count in counts.items() if count > _MOST_STRAY}
    return {label for _, label in counts} - usual if len(usual) > 1 else set()


def name_some(labels: Sequence[str]) -> str:
    """The first few, for a message."""
    return ", ".join(f"`{label}`" for label in labels[:_MOST_NAMED]) + (", ..." if len(labels) > _MOST_NAMED else "")


def _once_each(trials: Sequence[Labelled]) -> list[Labelled]:
    """A marker that was sent or merged twice would let a trial train its own test. The longer of the two stays."""
    kept: list[Labelled] = []
    latest: dict[tuple[int, str], int] = {}
    for trial in trials:
        index = latest.get((trial.run, trial.label))
        first = None if index is None else kept[index].event
        if first is None or trial.event.onset_s - first.onset_s > SLACK_S or trial.event.status != first.status:
            latest[trial.run, trial.label] = len(kept)
            kept.append(trial)
        elif index is not None and trial.event.duration_s > first.duration_s:
            kept[index] = trial
    return kept


def _without_padding(event: Event, recording: Recording) -> Event:
    """A trial that is the whole file stops before the padding of the file's last record."""
    if event.onset_s > 0 or event.end_s < recording.duration_s - SLACK_S:
        return event
    ends_s = [
        other.onset_s
        for other in recording.events
        if other.label == LOST_SAMPLES and other.onset_s > 0 and other.end_s >= recording.duration_s - SLACK_S
    ]
    return replace(event, duration_s=min([recording.duration_s, *ends_s]) - event.onset_s)


def is_marked_bad(start_s: float, end_s: float, bad: Sequence[Event], rate_hz: float) -> bool:
    """Whether a stretch of bad signal reaches into this one. One that only borders on it, after rounding, does not."""
    margin_s = 0.75 / rate_hz
    return any(event.onset_s < end_s - margin_s and event.end_s > start_s + margin_s for event in bad)


def find_windows(
    paradigm: ScoringRules, recordings: Sequence[Recording], trials: Sequence[Labelled], settings: ScoreSettings
) -> tuple[float, list[float]]:
    """Where all windows start, and where each trial's ends, in seconds from its onset."""
    place = recordings[0].source or None
    lengths_s = [
        trial.event.duration_s if trial.event.lasts(recordings[trial.run].rate_hz) else None for trial in trials
    ]
    longest_s = max((length_s for length_s in lengths_s if length_s), default=0.0)
    if settings.window_s is None:
        if not longest_s:
            raise InputError("The markers have no duration.", "Give the trials a length, as in --window 0:3.", place)
        usual_s = sorted(length_s for length_s in lengths_s if length_s)
        start_s = paradigm.default_start_s(settings, usual_s[len(usual_s) // 2])
        ends_s = [length_s or 0.0 for length_s in lengths_s]
    elif paradigm.response_s:
        start_s, end_s = settings.window_s
        ends_s = [trial.event.last_mark_s + end_s for trial in trials]
    else:
        start_s, end_s = settings.window_s
        ended_early = any(trial.event.answer is not None for trial in trials)
        if end_s > longest_s + SLACK_S and None not in lengths_s and not ended_early:
            raise InputError(
                f"The window ends at {end_s:g} s, but the trials last only {longest_s:.3g} s.",
                f"Use a window that ends by {longest_s:.3g} s.",
                place,
            )
        ends_s = [end_s if s is None or end_s <= s + SLACK_S else s for s in lengths_s]
    span_s = max(ends_s) - start_s
    piece_s = span_s if settings.split_s is None else settings.split_s
    if not piece_s >= paradigm.shortest_window_s - SLACK_S or piece_s <= 0:
        raise InputError(
            f"{max(piece_s, 0):.3g} s of signal is too short to score.",
            f"The {paradigm.name} paradigm needs a window, or pieces, of {paradigm.shortest_window_s:g} s or more.",
            place,
        )
    if piece_s > span_s + SLACK_S:
        raise InputError(
            f"Pieces of {piece_s:g} s do not fit into windows of {span_s:.3g} s.", "Use a shorter --split.", place
        )
    return start_s, ends_s
