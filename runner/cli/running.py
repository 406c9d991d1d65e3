"""What `run`, `resume` and `demo` share: showing a session, and saying how it ended."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout, suppress
from dataclasses import replace
from typing import Annotated

import typer

from runner.cli.flicker_warning import warn_of_flicker
from runner.cli.result_output import all_faults, print_measures_of_run, print_remarks, print_results
from runner.core.errors import InputError, RunnerError
from runner.core.quantities import format_duration, parse_number
from runner.core.system import ending_signals_call, has_terminal
from runner.core.wording import counted
from runner.outlets.outlet import is_stdout, make_outlet
from runner.session.request import RunRequest
from runner.session.resuming import how_to_resume
from runner.session.view import RunEnd, RunView

Headless = Annotated[
    bool, typer.Option("--headless", help="Print progress in place of the console, and never wait for you.")
]
Speed = Annotated[
    str | None,
    typer.Option(metavar="N|max", help="Run a simulated or replayed device faster. No window opens."),
]
Screened = Annotated[
    bool, typer.Option("--screened", help="Record that the subject consents and is not photosensitive.")
]
Reference = Annotated[str | None, typer.Option(metavar="NAME", help="The reference electrode, such as Fpz.")]
LslMarkers = Annotated[bool, typer.Option("--lsl-markers", help="Publish each trial's onset as an LSL stream.")]
Send = Annotated[
    list[str] | None,
    typer.Option(metavar="SPEC", help="Send each decision to stdout, udp:HOST:PORT, lsl or serial:PORT. Repeatable."),
]

_POLL_S = 0.2
_TIME_TO_LOOK_AWAY_S = 5


def parse_speed(text: str | None) -> float | None:
    if text is None or text.strip().lower() == "max":
        return None if text is None else math.inf
    with suppress(ValueError):
        if (speed := parse_number(text.removesuffix("x"))) > 0:
            return speed
    raise InputError(f"--speed {text} is not a speed.", "Give a factor above 0, such as 10, or max.")


def parse_outlets(specs: Sequence[str] | None) -> tuple[str, ...]:
    outlets = tuple(dict.fromkeys(spec.strip() for spec in specs or () if spec.strip().lower() != "none"))
    for spec in outlets:
        make_outlet(spec)
    return outlets


def uses_stdout(outlets: Sequence[str]) -> bool:
    return any(map(is_stdout, outlets))


def making_way_for(outlets: Sequence[str]) -> AbstractContextManager[object]:
    """Where decisions go to stdout, the results go to stderr."""
    return redirect_stdout(sys.stderr) if uses_stdout(outlets) else nullcontext()


def say(line: str) -> None:
    # A terminal that has been closed must not stop the run from being saved.
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def warn_onlookers(screened: bool) -> None:
    """Before a simulated subject's flicker, which only people who were never screened will see."""
    warn_of_flicker(wait=has_terminal() and not screened, other_way="--speed max opens no window.")
    if not has_terminal() and not screened:
        say(f"It starts in {_TIME_TO_LOOK_AWAY_S} s. Ctrl+C stops it now, and Esc blanks the window later.")
        time.sleep(_TIME_TO_LOOK_AWAY_S)


def conduct(request: RunRequest, headless: bool, auto: bool = False) -> None:
    """Run the session in the TUI if there is a terminal, then print its result."""
    if headless or not has_terminal() or uses_stdout(request.rig.outlets):
        outcome: RunEnd | None = run_headless(replace(request, unattended=True))
    else:
        from runner.tui.app import run_session_ui

        outcome = run_session_ui(request, auto=auto)
    if outcome is None or (outcome.run is None and outcome.error is None):
        raise RunnerError("The run was left before it started.")
    with making_way_for(request.rig.outlets):
        if not report(request, outcome):
            raise typer.Exit(1)


def run_headless(request: RunRequest) -> RunEnd:
    from runner.session.running.run import Run

    session, stops = Run(request), list[bool]()
    # Ctrl+C, a closed terminal and `kill` end the run in order, and cannot break into its saving.
    with ending_signals_call(lambda: stops.append(True)):
        session.open()
        try:
            what = f"{request.plan.name} as {session.key}{' (simulated)' * session.simulated}"
            trials = counted(len(request.plan.trials), "trial")
            say(f"Running {what}: {trials}, {format_duration(request.plan.longest_s)}.")
            if session.placement:
                say(f"Operator: {session.placement}")
            told, last_line = 0, ""
            while not stops:
                session.wait(_POLL_S)
                view, news = session.view(), session.log[told:]
                told += len(news)
                line = _progress_line(view) or last_line
                for text in news + [line] * (line != last_line):
                    say(text)
                last_line = line
                if view.stage == "done":
                    break
        finally:
            outcome = session.close()
    return outcome


def _progress_line(view: RunView) -> str:
    if view.stage in ("paused", "poor_calibration") and not view.alarms:
        return "Paused. In the stimulus window, Enter goes on and Q twice aborts."
    if view.stage == "saving":
        return view.prompt
    if view.step is None:
        return ""
    if view.step.kind != "trial":
        return f"{view.step.kind.capitalize()}: {view.step.text or format_duration(view.step.longest_s)}"
    if view.step.types and view.step.free:
        return f"Typed: {view.typed}"
    if view.step.steers and view.commands:
        return f"Decision {view.commands_total}: {view.commands[-1]}"
    if view.phase != "main":
        return ""
    line = f"Trial {min(view.trials_done + 1, view.trials_total)} of {view.trials_total}: {view.step.label}"
    return f"{line}   Typed: {view.step.typed}" if view.step.types else line


def report(request: RunRequest, outcome: RunEnd) -> bool:
    """Print how the run ended and its result, and say whether it is whole."""
    from runner.results.advice import repeat_verdict
    from runner.results.dataset import result_of_run

    if outcome.error:
        say(str(outcome.error))
    for remark in outcome.remarks:
        say(remark)
    if run := outcome.run:
        facts = run.facts
        say(f"Saved {run.signal_path}: {facts.lost_samples} lost samples, {facts.dropped_frames} dropped frames.")
        say("Scoring.")
        result = result_of_run(request.dataset, run)
        faults = all_faults([result], [])
        print_results([result], faults, "table", across_fingerprints=False)
        print_remarks([result], faults)
        print_measures_of_run(request.dataset, run)
        if outcome.ending == "complete":
            say(repeat_verdict(result).headline)
        else:
            # A file that has ended would only be played again.
            is_spent = outcome.error is not None and request.rig.device.lower().startswith("replay:")
            way_on = "" if is_spent or request.study else how_to_resume(request.dataset, run.key)
            say(f"The run was {outcome.ending}. {way_on}".rstrip())
    return outcome.error is None and outcome.ending == "complete"
