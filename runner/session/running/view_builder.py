"""From a conductor's state to the view that the TUI and `--headless` show."""

from itertools import islice

from runner.core.clock import NS_PER_S
from runner.core.recording import MISSED
from runner.core.roles import counts
from runner.core.spelling import as_text
from runner.display.timing.attempt import asks_for_key
from runner.session.engine.attempt import Attempt
from runner.session.engine.engine import Engine
from runner.session.running.conductor import Conductor
from runner.session.view import LiveScore, Marker, RunView, Stage

_UPCOMING = 6
_MARKERS = 40
_AWAITING_ROOM = "Saving the run. If this lasts, it waits for room: free some space on the disk, and leave eegrun open."
_PROMPTS: dict[Stage, str] = {
    "check": "Check that every channel is good, then start.",
    "starting": "The run starts in a moment.",
    "saving": "Saving the run.",
    "done": "The run has ended.",
}


def view_of(conductor: Conductor) -> RunView:
    engine, parts = conductor.engine, conductor.parts
    now_ns, present = parts.clock.now_ns(), engine.on_screen
    waits = present is not None and present.step.kind != "trial" and present.step.until == "operator"
    stage = "waiting" if conductor.stage == "running" and waits else conductor.stage
    unfinished = [attempt.step for attempt in engine.playing if not attempt.is_past_main] + list(engine.agenda.steps)
    later = [attempt.step for attempt in islice(engine.playing, 1, None)] + list(engine.agenda.steps)
    later = [step for step in later if not (present and step.types and step.index == present.step.index)]
    typing = next((a.step for a in (*engine.playing, *reversed(engine.trials)) if a.step.types), None)
    total = len(engine.plan.trials)
    phase_end_ns = present.phase_end_ns() if present else None
    awaits_room = stage == "saving" and "disk" in conductor.troubles
    return RunView(
        stage=stage,
        prompt=_AWAITING_ROOM if awaits_room else _PROMPTS.get(stage) or conductor.notice or _prompt(present),
        step=engine.told(present.step) if present else None,
        phase=present.phase if present else None,
        phase_left_s=None if phase_end_ns is None else max(phase_end_ns - now_ns, 0) / NS_PER_S,
        upcoming=tuple(later[:_UPCOMING]),
        trials_done=total - len({step.index for step in unfinished if step.kind == "trial"}),
        trials_total=total,
        elapsed_s=0.0 if conductor.start_ns is None else (now_ns - conductor.start_ns) / NS_PER_S,
        left_s=sum(step.longest_s for step in later) + _left_s(engine, now_ns),
        lost_samples=parts.live_signal.lost_samples,
        dropped_frames=engine.dropped_frames,
        screen=parts.screen,
        alarms=(*conductor.troubles.values(), *conductor.channels.alarms.values(), *parts.sending.alarms.values()),
        live_score=_live_score(engine.trials),
        typed=as_text(engine.speller.line(typing)) if typing else None,
        commands=tuple(engine.commands[-_UPCOMING:]),
        commands_total=len(engine.commands),
        averages=conductor.averages.chart if conductor.averages else None,
        markers=tuple(Marker(round(a.onset), engine.told(a.step).label) for a in engine.trials[-_MARKERS:]),
        quality=conductor.channels.quality,
        feedback=conductor.feedback_values,
        chosen=present.chosen if present else None,
        subject_has_keys=_subject_has_keys(conductor),
    )


def _subject_has_keys(conductor: Conductor) -> bool:
    if conductor.paused_by_person or not conductor.parts.screen.width:  # the null display has no window
        return False
    if conductor.stage == "paused":
        return "keyboard" in conductor.troubles
    return any(asks_for_key(attempt.step) for attempt in conductor.engine.playing)


def _prompt(present: Attempt | None) -> str:
    if present is None or present.step.kind != "trial":
        return present.step.text if present else ""
    return "Free control; it ends when you confirm." if present.step.takes_confirm else ""


def _left_s(engine: Engine, now_ns: int) -> float:
    if (present := engine.on_screen) is None:
        return 0.0
    if present.step.free and present.step.spelling:
        return max(present.step.longest_s - engine.speller.spent_s(present.step), 0.0)
    end_ns = present.end_ns()
    return present.step.longest_s if end_ns is None else max(end_ns - now_ns, 0) / NS_PER_S


def _live_score(trials: list[Attempt]) -> LiveScore:
    kept = [trial for trial in trials if trial.status in (None, "ok") and counts(trial.step.role)]
    pairs = [(trial.step.label, trial.answer) for trial in kept if trial.answer]
    if not pairs:
        return LiveScore()
    correct, missed = sum(label == answer for label, answer in pairs), sum(answer == MISSED for _, answer in pairs)
    return LiveScore(correct, len(pairs) - correct - missed, missed, pairs[-1])
