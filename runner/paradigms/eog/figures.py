"""The figures by which an EOG switch is judged, beside plain accuracy."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from runner.core.recording import COMMAND
from runner.paradigms.eog.calibration import Fit
from runner.paradigms.eog.conditioning import horizontal
from runner.paradigms.eog.labels import SIDES, is_blink, side_of
from runner.paradigms.eog.looks import LEAD_S
from runner.scoring.decoder import Answer
from runner.scoring.trial_set import TrialSet

_TRACE_S = (-0.2, 1.8)
_TRACE_RATE_HZ = 40.0
_MOST_TRACES = 5
_CALIBRATION_REPLY_S = 0.6


class ListenedStretch(NamedTuple):
    """Samples of one run to which a calibrated detector listened."""

    run: int
    start: int
    stop: int


def tallies(trial_set: TrialSet, answers: Mapping[int, Answer]) -> dict[str, Any]:
    pairs = [(trial_set.trials[index].label, answer.label) for index, answer in answers.items()]
    looks = [(label, answer) for label, answer in pairs if side_of(label)]
    correct, missed = sum(label == answer for label, answer in looks), sum(answer is None for _, answer in looks)
    figures: dict[str, Any] = {
        "looks": {"correct": correct, "wrong": len(looks) - correct - missed, "missed": missed, "count": len(looks)}
    }
    if blinks := [bool(answer and side_of(answer)) for label, answer in pairs if is_blink(label)]:
        figures["blinks"] = {"fired": sum(blinks), "count": len(blinks), "share": round(sum(blinks) / len(blinks), 4)}
    return figures


def unasked(
    trial_set: TrialSet, heard: Sequence[tuple[ListenedStretch, list[int]]], answers: Mapping[int, Answer]
) -> dict[str, Any]:
    """The commands, given by their samples, that came while none was asked for, and for how long that was.

    A command is asked for from a look's cue until it is answered. Free control, bad signal and pauses are left out.
    """
    rate_hz = trial_set.setup.rate_hz
    scored = {(trial_set.trials[index].run, trial_set.trials[index].event.onset_s): index for index in answers}
    commands = samples = 0
    for stretch, fired in heard:
        run = trial_set.runs[stretch.run]
        idle = np.zeros(run.samples + 1, dtype=bool)
        idle[stretch.start + 1 : stretch.stop + 1] = True
        for event in run.events:
            if is_blink(event.label) or not (side_of(event.label) or event.is_bad or event.role == "free"):
                continue
            end_s = event.end_s + (_CALIBRATION_REPLY_S if event.role == "calibrate" else 0.0)
            if (index := scored.get((stretch.run, event.onset_s))) is not None:
                time_s = answers[index].time_s if answers[index].label else None
                end_s = trial_set.trials[index].stop / rate_hz if time_s is None else event.onset_s + time_s
            idle[max(0, round(event.onset_s * rate_hz)) : round(end_s * rate_hz) + 1] = False
        commands += int(idle[[sample for sample in fired if sample <= run.samples]].sum())
        samples += int(idle.sum())
    minutes = samples / rate_hz / 60
    return {
        "commands": commands,
        "minutes": round(minutes, 2),
        "per_min": round(commands / minutes, 2) if samples else 0.0,
    }


def heard_live(trial_set: TrialSet, answers: Mapping[int, Answer]) -> list[tuple[ListenedStretch, list[int]]]:
    """In each run with live answers, its stored commands from the end of its first calibration on."""
    heard = []
    for number in dict.fromkeys(trial_set.trials[index].run for index in answers):
        run = trial_set.runs[number]
        trials = [trial_set.trials[index] for index in sorted(answers) if trial_set.trials[index].run == number]
        marked = [trial for trial in trial_set.trials if trial.run == number and trial.event.role == "calibrate"]
        start = max((trial.stop for trial in marked if trial.stop <= trials[0].start), default=0)
        times_s = [event.onset_s for event in run.events if event.label == COMMAND]
        times_s += [
            trial.event.onset_s + (trial.event.answer_time_s or 0.0)
            for trial in trials
            if is_blink(trial.label) and side_of(trial.event.answer or "")
        ]
        heard.append((ListenedStretch(number, start, run.samples), [round(time_s * run.rate_hz) for time_s in times_s]))
    return heard


def traces(fit: Fit) -> dict[str, Any]:
    """The calibration looks from their cues on, thinned for a chart."""
    step = max(1, round(fit.setup.rate_hz / _TRACE_RATE_HZ))
    first, last = (round((LEAD_S + time_s) * fit.setup.rate_hz) for time_s in _TRACE_S)
    signals = [(look.side, horizontal(look.slow)[first:last:step]) for look in fit.looks.all]
    return {
        "channel": " - ".join(fit.channels),
        "rate_hz": round(fit.setup.rate_hz / step, 3),
        "start_s": _TRACE_S[0],
    } | {
        side: [np.round(signal - signal[0]).astype(int).tolist() for own, signal in signals if own == side][
            :_MOST_TRACES
        ]
        for side in SIDES
    }
