"""`eegrun run` with a study: all that one subject still lacks in this visit."""

from collections.abc import Sequence
from dataclasses import replace

import typer

from runner.cli import running
from runner.cli.running import say
from runner.core.errors import InputError, RunnerError
from runner.core.quantities import format_duration
from runner.core.system import command_line, has_terminal
from runner.core.wording import listed
from runner.session.running.start_up import is_simulated
from runner.session.study.session import StudySession, require_reason


def conduct_study(
    session: StudySession, skips: Sequence[str], repeats: Sequence[str], reason: str, headless: bool, screened: bool
) -> None:
    session.begin()
    is_headless = headless or not has_terminal() or running.uses_stdout(session.rig.outlets)
    if skips or repeats:
        _check_notes(session, skips, repeats, reason)
    if is_headless:
        _refuse_now(
            session, [name for name in (*(offer.source for offer in session.queue), *repeats) if name not in skips]
        )
    for change in session.changes:
        say(f"The study has changed: {change}")
    for task in skips:
        session.note("skip", task, reason)
    for task in repeats:
        session.note("repeat", task, reason)
    if session.queue and is_headless:
        with running.making_way_for(session.rig.outlets):
            _run_headless(session)
    elif session.queue:
        from runner.tui.app import run_study_ui

        if (outcome := run_study_ui(session, asks_consent=not screened)) and outcome.error:
            say(str(outcome.error))
    _conclude(session)


def _check_notes(session: StudySession, skips: Sequence[str], repeats: Sequence[str], reason: str) -> None:
    for task in skips:
        session.check_note("skip", task)
    for task in repeats:
        session.check_note("repeat", task)
    if both := set(skips) & set(repeats):
        raise InputError(f"The part {both.pop()} cannot be both skipped and repeated.", "Choose one of the two.")
    try:
        require_reason(reason)
    except InputError as error:
        raise InputError(error.cause, 'Give one, as in --reason "the subject was tired".') from None


def _refuse_now(session: StudySession, tasks: Sequence[str]) -> None:
    """Before the first part, so that the session does not fail half-way through the hour."""
    offers, subject = [session.offers[task] for task in dict.fromkeys(tasks)], session.subject
    screening = subject.screening(session.simulated)
    barred = [offer.source for offer in offers if offer.needs_screening]
    if barred and screening and screening.bars_flicker and not screening.refuses:
        cause = f"Subject {subject.code} answered yes in the photosensitivity screening, which bars {listed(barred)}."
        raise InputError(cause, f"To run the other parts, add: {_skipping(barred)}")
    subject.require_cleared(bool(barred), session.simulated)
    if misfits := [offer for offer in offers if offer.misfit]:
        raise InputError(
            "\n".join(f"The part {offer.source} cannot run on this rig. {offer.misfit}" for offer in misfits),
            "Change the rig, or give the part its own `channels:` in the study. To leave it out, add: "
            + _skipping([offer.source for offer in misfits]),
        )


def _skipping(tasks: Sequence[str]) -> str:
    return " ".join(command_line("--skip", task) for task in tasks) + ' --reason "WHY"'


def _run_headless(session: StudySession) -> None:
    names = ", ".join(offer.source for offer in session.queue)
    say(f"{session.title}: {names}; {format_duration(session.left_s)} at most.")
    while session.queue:
        due = session.due[0]
        if move := session.electrode_change(due.part):
            say(move)
            if not is_simulated(session.rig.device):
                raise RunnerError(
                    "The session waits for you.", "Move the electrodes, then give the same command again."
                )
        if cut := due.interrupted:
            say(f"Resuming {cut.key}: {cut.trials_done} of {cut.trials_total} done.")
            if cut.has_calibration:
                say(f'Its calibration is kept. If the electrodes were moved: --repeat {cut.task} --reason "WHY"')
        request = replace(session.next_request(), unattended=True)
        is_whole = running.report(request, running.run_headless(request))
        session.advance()
        if not is_whole:
            _conclude(session)
            raise typer.Exit(1)


def _conclude(session: StudySession) -> None:
    session.advance()
    if session.queue:
        lacking = listed([offer.source for offer in session.queue])
        raise RunnerError(f"{session.title} still lacks {lacking}.", "To go on, run the study for them again.")
    say(f"{session.title}: nothing is missing.")
    for visit in (visit for visit in session.progress.visits if visit.due):
        lacking = listed([each.part.name for each in visit.due])
        say(f"Visit {visit.number} lacks {lacking}. To run it today, add --visit {visit.number}.")
        break
