"""The steps that come before a run's first trial. Each may refuse, before the subject is asked to do anything."""

import platform
import secrets
import shutil
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from typing import TypeVar

from runner.acquisition.recorder import Failed, Opened
from runner.core import plugins
from runner.core.angles import Viewing
from runner.core.clock import Clock
from runner.core.errors import InputError, RunnerError
from runner.core.mains import checked_mains_hz
from runner.core.system import has_screen
from runner.core.version import __version__
from runner.display.flashes.forecast import describe_flashing, first_flashing_step
from runner.display.hardware.triggers import trigger_codes
from runner.outlets.outlet import is_stdout, make_outlet
from runner.protocols.bundle import bundle_protocol, bundle_study
from runner.protocols.planning.staging import uses_degrees
from runner.session.request import RunRequest
from runner.session.running.links import DisplayLink, RecorderLink
from runner.session.viewing import remember_lengths
from runner.storage.code_archive import archive_run
from runner.storage.journal.entries import DisplayFault, Screen, ScreenFound
from runner.storage.journal.run_folder import RunFolder, RunSetup
from runner.storage.journal.samples import StreamHeader
from runner.storage.settings import RigCalibration

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pygame-ce", "pyedflib")
_PATIENCE_S = 60
_POLL_S = 0.01

Found = TypeVar("Found")


def is_simulated(spec: str) -> bool:
    return bool(plugins.load("device", spec.partition(":")[0].strip().lower()).simulated)


def is_cleared(request: RunRequest) -> bool:
    """Whether the subject's record allows flicker."""
    try:
        request.subject.require_cleared(True, is_simulated(request.rig.device))
    except InputError:
        return False
    return True


def check_request(request: RunRequest) -> None:
    """What can be refused with nothing opened or written."""
    simulated, rig, plan = is_simulated(request.rig.device), request.rig, request.plan
    if request.speed is not None and not simulated:
        raise InputError(f"--speed cannot hurry {rig.device}.", "Leave it out, or use sim, replay or rehearse.")
    if request.speed is not None and not request.speed > 0:
        raise InputError(f"{request.speed} is not a speed.", "Give a factor above 0.")
    if request.visit is not None and request.visit < 1:
        raise InputError(f"{request.visit} is not a visit.", "Visits count from 1.")
    checked_mains_hz(rig.mains_hz)
    if request.resumption and is_simulated(request.resumption.device) != simulated:
        raise InputError(
            f"The run was {'measured' if simulated else 'simulated'}, so {rig.device} cannot go on with it.",
            f"Name a device of the same kind as {request.resumption.device}, or start a new run.",
        )
    for spec in rig.outlets:
        make_outlet(spec)
    request.subject.require_cleared(plan.flickers, simulated)
    refuse_flashes(request)
    if not simulated and Viewing.of(rig) is None and uses_degrees(plan):
        raise InputError(
            "This protocol gives sizes in degrees, and the screen's width or the subject's distance is not known.",
            "Measure both, and give them in cm, as in --screen-width 52.5 --distance 60. They are remembered.",
        )
    needs_screen = plan.questions or any(stimulus.needs_screen for stimulus in plan.all_stimuli())
    if not simulated and not has_screen() and needs_screen:
        raise InputError(
            "There is no screen, so the subject would see none of this protocol's stimuli.",
            "Run it from the desktop, or set SDL_VIDEODRIVER to say what to draw on.",
        )


def refuse_flashes(request: RunRequest, screen: Screen | None = None) -> None:
    """Frames pass faster on a fast screen, so a plan is judged again once its screen is known."""
    screen = screen or Screen()
    viewing = Viewing.of(request.rig, screen.width, screen.height)
    if not is_cleared(request) and (step := first_flashing_step(request.plan, screen.refresh_hz, viewing)):
        try:
            request.subject.require_cleared(True, is_simulated(request.rig.device))
        except InputError as error:
            raise InputError(f"{error.cause} {describe_flashing(step)}", error.fix) from None


def begin_run(request: RunRequest, calibration: RigCalibration) -> RunFolder:
    """Reserve the run's number and store what it will be. Call it inside `dataset.writing()`."""
    dataset, resumption, now = request.dataset, request.resumption, datetime.now().astimezone()
    folder = dataset.reserve(
        request.subject, request.visit or dataset.visit_on(request.subject, now), request.plan.name
    )
    # A pipe ends with its command, so `resume` and the console must not take it over.
    outlets = tuple(spec for spec in request.rig.outlets if not is_stdout(spec))
    setup = RunSetup(
        uid=secrets.token_hex(8),
        task=request.plan.name,
        started=now,
        rig=request.rig.model_copy(update={"outlets": outlets}),
        calibration=calibration,
        operator=request.operator,
        room_notes=request.room_notes,
        continues=resumption and resumption.continues,
        steps=resumption and resumption.steps,
        calibration_runs=resumption.calibration_runs if resumption else (),
        trigger_codes=trigger_codes(request.plan) if request.rig.trigger_port else {},
        software=_software(),
    )
    try:
        folder.begin(setup, request.plan)
        if not is_simulated(request.rig.device):
            remember_lengths(request.rig, dataset)
        if request.protocol:
            studies = [bundle_study(request.study)] if request.study else []
            archive_run(dataset, folder, [bundle_protocol(request.protocol), *studies])
    except OSError:
        give_back(folder)
        raise
    return folder


def give_back(folder: RunFolder) -> None:
    """Free the number of a run that was refused before its signal check."""
    shutil.rmtree(folder.path, ignore_errors=True)
    with suppress(OSError):
        folder.path.parent.rmdir()
        folder.path.parent.parent.rmdir()


def _software() -> dict[str, str]:
    versions = {"eeg-runner": __version__, "python": platform.python_version(), "system": platform.system()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def await_header(recorder: RecorderLink, clock: Clock) -> StreamHeader:
    def look() -> StreamHeader | None:
        for report in recorder.poll():
            if isinstance(report, Failed):
                raise report.as_error()
            if isinstance(report, Opened):
                return report.header
        return None

    return _await(look, clock, "The amplifier")


def await_screen(display: DisplayLink, clock: Clock) -> Screen:
    def look() -> Screen | None:
        for report in display.poll():
            if isinstance(report, DisplayFault):
                raise InputError(report.cause, report.fix)
            if isinstance(report, ScreenFound):
                return report.screen
        return None

    return _await(look, clock, "The stimulus window")


def _await(look: Callable[[], Found | None], clock: Clock, who: str) -> Found:
    for _ in range(round(_PATIENCE_S / _POLL_S)):
        if found := look():
            return found
        clock.sleep(_POLL_S)
    raise RunnerError(f"{who} did not answer within {_PATIENCE_S} s.", "Check the rig with: eegrun doctor")
