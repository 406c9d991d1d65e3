"""What the panels of the run screen say."""

import math

from textual.content import Content

from runner.core.quantities import format_duration
from runner.core.text import one_line
from runner.core.wording import counted
from runner.protocols.plan import Plan, Step
from runner.session.view import RunView, Stage
from runner.storage.journal.entries import Phase
from runner.tui import wording

_LONGEST_LINE = 40
WAYS_ON: dict[Stage, str] = {
    "waiting": "Press Enter when that is done.",
    "paused": "Press Enter to go on.",
    "poor_calibration": "Press c to calibrate again, or Enter to go on with it as it is.",
}


def doing(plan: Plan, view: RunView) -> list[Content]:
    lines = [Content.assemble((f"{alarm.cause} ", "bold $error"), alarm.fix) for alarm in view.alarms[:2]]
    step = view.step
    if view.stage == "running" and step is None:
        return [*lines, Content.styled("One moment…", "$muted")]
    if view.stage != "running" or step is None:
        is_said = any(alarm.cause in view.prompt for alarm in view.alarms)
        lines += [] if is_said else [Content.styled(one_line(view.prompt), "bold")]
        is_blocked = any(alarm.blocks for alarm in view.alarms)
        way_on = "Once that is fixed, Enter goes on." if is_blocked else WAYS_ON.get(view.stage, "")
        return [*lines, Content(way_on)]
    left = "" if view.phase_left_s is None else f" · {math.ceil(view.phase_left_s)} s"
    place = "until you press Enter" if step.kind == "trial" and step.takes_confirm else wording.step_place(step)
    coming = Content.assemble(("Next  ", "$muted"), ", ".join(map(wording.step_name, view.upcoming)) or "the results")
    if step.question:
        marked = "nothing yet" if view.chosen is None else step.question.answer_text(view.chosen)
        coming = Content.assemble(("Chose ", "$muted"), (marked, "bold"), ("  Enter: you answer for them", "$muted"))
    elif view.subject_has_keys:
        coming = Content.assemble(("Keys  ", "$muted"), "the subject's; Esc pauses")
    if step.steers:
        latest = _end_of(" ".join(view.commands)) or "nothing yet"
        coming = Content.assemble(("Read  ", "$muted"), (latest, "bold"), (f"  {view.commands_total} in all", "$muted"))
    if step.types:
        coming = Content.assemble(("Typed ", "$muted"), (_end_of(view.typed or ""), "bold"), ("▏", "$accent"))
    return [
        *lines,
        Content.assemble(("Now   ", "$muted"), (wording.step_name(step), "bold"), (f"  {place}", "$muted")),
        Content.assemble(("Sees  ", "$muted"), _subject_sees(plan, step, view.phase), left),
        coming,
    ]


def _end_of(line: str) -> str:
    return line if len(line) <= _LONGEST_LINE else f"…{line[1 - _LONGEST_LINE :]}"


def _subject_sees(plan: Plan, step: Step, phase: Phase | None) -> str:
    if step.kind != "trial":
        return f"“{one_line(step.text)}”" if step.text else "a break"
    if step.spelling and step.free:
        return f"a keyboard of {len(step.shown)} keys"
    if phase != "main":
        phases = {
            "countdown": "a countdown",
            "fixation": "a cross",
            "cue": f"the cue for {step.label}",
            "feedback": "the answer",
        }
        return phases.get(phase or "", "a gap")
    shown = plan.stimuli_of(step)
    own = " + ".join(stimulus.describe() for stimulus in shown.get(step.label, ()))
    return f"{own}, among {len(shown)} targets" if len(shown) > 1 else own or "nothing"


def progress(view: RunView) -> Content:
    return Content.assemble(
        (f"{view.trials_done} of {view.trials_total}", "bold"),
        (" trials · ", "$muted"),
        format_duration(view.elapsed_s),
        (" gone · ", "$muted"),
        (format_duration(view.left_s), "bold"),
        (" left", "$muted"),
    )


def live_score(view: RunView) -> Content:
    live_score = view.live_score
    if not live_score.trials:
        return Content.styled("No test trial yet.", "$muted")
    lines = [
        Content.assemble(
            (f"{live_score.correct / live_score.trials:.0%}", "bold"),
            f"  {live_score.correct} of {live_score.trials} right",
        ),
        Content(f"{live_score.wrong} wrong, {live_score.missed} missed"),
    ]
    if live_score.last:
        label, answer = live_score.last
        sign, colour = ("✓", "$success") if label == answer else ("✗", "$error")
        lines.append(Content.styled(f"{sign} {label} → {answer}", colour))
    return Content("\n").join(lines)


def health(view: RunView) -> list[Content]:
    lines = []
    for number, what in ((view.lost_samples, "lost sample"), (view.dropped_frames, "dropped frame")):
        sign, colour = ("!", "$warning") if number else ("✓", "$success")
        lines.append(Content.assemble((f"{sign} ", colour), counted(number, what)))
    if view.screen and not view.screen.timing_verified:
        lines.append(Content.assemble(("! ", "$warning"), "timing unverified"))
    for quality, names in wording.by_verdict(view.quality):
        sign, colour = wording.quality_sign(quality)
        named = counted(len(names), "channel") if quality.is_good and len(names) > 3 else ", ".join(names)
        lines.append(Content.assemble((f"{sign} ", f"${colour}"), f"{named} {quality.summary}"))
    return lines + [Content(f"{name} {value:.3g}") for name, value in view.feedback.items()]
