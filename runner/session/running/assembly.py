"""Putting a session's parts together, and checking the plan against what they turn out to be."""

import shutil
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module

from runner.acquisition.live_signal import LiveSignal
from runner.acquisition.recorder import RecorderSetup
from runner.checks.rig import RigFacts, check_rig
from runner.core.angles import Viewing
from runner.core.clock import Clock
from runner.core.system import has_screen
from runner.display.commands import DisplaySetup
from runner.display.flashes.forecast import needs_screening
from runner.protocols.planning.staging import uses_degrees
from runner.session.decoding.earlier_calibration import EarlierCalibration, find_saved, load_calibration
from runner.session.decoding.live import LiveDecoding, decoded_rows
from runner.session.engine.speller import typed_before
from runner.session.pooling_differences import describe_difference
from runner.session.request import RunRequest
from runner.session.running.conductor import RunParts
from runner.session.running.feedback import Feedback
from runner.session.running.links import (
    DisplayLink,
    DisplayProcess,
    RecorderLink,
    RecorderProcess,
    SteppedDisplay,
    SteppedRecorder,
)
from runner.session.running.sending import Sending, outlets_of
from runner.session.running.start_up import await_header, await_screen, is_cleared, is_simulated, refuse_flashes
from runner.storage.documents import write_document
from runner.storage.journal.entries import Screen
from runner.storage.journal.events import EventsWriter
from runner.storage.journal.run_folder import EVENTS, SAMPLES, SETUP, RunFolder

_BYTES_PER_VALUE = 8
"""In the journal and the EDF together, with room to spare."""
_BYTES_PER_SECOND = 8000


def assemble(request: RunRequest, folder: RunFolder, clock: Clock, undo: ExitStack, log: list[str]) -> RunParts:
    """Start the recorder and the display. `undo` gets what must be closed if anything is refused."""
    rig, plan, stepped = request.rig, request.plan, request.speed is not None
    simulated, cleared = is_simulated(rig.device), is_cleared(request)
    stored = folder.setup()
    setup = RecorderSetup(rig=rig, folder=folder.path, gain=stored.calibration.gain or 1.0, steps=stored.steps)
    recorder: RecorderLink = SteppedRecorder(setup, clock) if stepped else RecorderProcess(setup)
    undo.callback(recorder.close)

    def new_display() -> DisplayLink:
        if stepped:
            return SteppedDisplay(folder.path, plan, clock, cleared)
        choices = rig.model_dump(include=set(DisplaySetup.model_fields))
        return DisplayProcess(
            folder.path, DisplaySetup(**choices, serves_operator=request.unattended, cleared=cleared), clock, simulated
        )

    display = new_display()
    undo.callback(display.close)
    live_signal = LiveSignal(folder.path / SAMPLES, await_header(recorder, clock), stored.calibration.delay_s or 0.0)
    screen = await_screen(display, clock)
    channels, device = tuple(live_signal.channels[row] for row in live_signal.signal_rows), live_signal.header.device
    viewing, has_led = Viewing.of(rig, screen.width, screen.height), stepped or rig.led_port is not None
    facts = RigFacts(screen.refresh_hz, device.rate_hz, channels, rig.mains_hz, has_led, viewing)
    if uses_degrees(plan):
        log.append(f"Degrees are drawn for {viewing or Viewing()}.")
    if uses_degrees(plan) or any(step.frames for step in plan.steps):
        refuse_flashes(request, screen)
    log += [*device.warnings, *screen.warnings, *check_rig(plan, facts, request.protocol)]
    log += filter(None, _remarks(request, live_signal, channels, simulated))
    new_decoding = _decoding_maker(request, folder, live_signal, screen)
    Feedback(plan.chains, live_signal)  # so that its libraries are loaded before the run
    publish = None
    if rig.lsl_markers:
        from runner.devices.lsl.markers import MarkerOutlet

        outlet = MarkerOutlet()
        undo.callback(outlet.close)
        publish = outlet.send
    sending = Sending(outlets := outlets_of(request), live_signal, clock)
    if outlets and request.study is None and not any(step.role not in (None, "calibrate") for step in plan.steps):
        log.append("This protocol has no `test` or `free` trials, so there will be no decisions to send.")
    journal = EventsWriter(folder.path / EVENTS, keep_synced=not stepped)
    undo.callback(journal.close)
    typed = typed_before(request, folder.key.subject)
    return RunParts(
        clock, recorder, live_signal, display, new_display, screen, new_decoding, journal, sending, publish, typed
    )


def _remarks(
    request: RunRequest, live_signal: LiveSignal, channels: tuple[str, ...], simulated: bool
) -> list[str | None]:
    dataset, plan = request.dataset, request.plan
    need = plan.longest_s * (_BYTES_PER_SECOND + _BYTES_PER_VALUE * len(live_signal.channels) * live_signal.rate_hz)
    free = shutil.disk_usage(dataset.root).free
    left = len(dataset.unexported()) - 1
    shows_flicker_unscreened = simulated and request.speed is None and has_screen() and needs_screening(plan)
    return [
        "The window will flicker. Nobody who is photosensitive may see it." if shows_flicker_unscreened else None,
        describe_difference(
            dataset, plan, channels, request.rig.reference or live_signal.header.device.reference, simulated
        ),
        f"The disk has {free / 1e6:.0f} MB free, and this run may need {need / 1e6:.0f} MB. Free some space now."
        if free < 2 * need
        else None,
        f"A crash has left {left} earlier run(s) unexported. Afterwards, run: {dataset.command('recover')}"
        if left
        else None,
    ]


def _decoding_maker(
    request: RunRequest, folder: RunFolder, live_signal: LiveSignal, screen: Screen
) -> Callable[[Screen], LiveDecoding | None]:
    plan, mains_hz = request.plan, request.rig.mains_hz
    settings = plan.score_settings(screen.refresh_hz)
    if settings is None or not any(step.role for step in plan.steps):
        return lambda screen: None
    channels = [live_signal.channels[row] for row in decoded_rows(settings, live_signal)]
    runs, setup = request.dataset.runs(folder.key.subject, []), folder.setup()
    if plan.saved_calibration and request.resumption is None:
        saved = find_saved(runs, settings, channels, live_signal.header.device.simulated)
        setup = setup.model_copy(update={"calibration_runs": saved})
        write_document(folder.path / SETUP, setup)
    first = load_calibration(runs, setup.calibration_runs, channels)
    # A trial one, so that a refusal comes now, and its libraries are loaded before the run.
    LiveDecoding(settings, live_signal, mains_hz, EarlierCalibration(), threaded=False)
    if first.recordings or any(step.role == "calibrate" for step in plan.steps):
        import_module("scipy.signal")  # or the first fit would load it while the subject waits

    def make(measured: Screen) -> LiveDecoding:
        exact = plan.score_settings(measured.refresh_hz) or settings
        return LiveDecoding(exact, live_signal, mains_hz, first, threaded=request.speed is None)

    return make
