"""`eegrun doctor`."""

import shutil
import sys
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from runner.cli import options
from runner.cli.flicker_warning import warn_of_flicker
from runner.cli.progress import progress
from runner.core.channels import split_channels
from runner.core.errors import InputError
from runner.core.mains import checked_mains_hz

if TYPE_CHECKING:
    from runner.doctor.diagnosis import Diagnosis

_MARKS = {"ok": "✓ ok", "warning": "! warning", "unfit": "✗ unfit", "skipped": "- skipped"}
_COLOURS = {"ok": "green", "warning": "yellow", "unfit": "red", "skipped": None}
_INDENT = 22


def command(
    device: Annotated[
        str | None, typer.Option("--device", metavar="SPEC", help="The amplifier; without it, only the computer.")
    ] = None,
    channels: options.Channels = None,
    mains: options.Mains = None,
    rate: options.Rate = None,
    seconds: Annotated[int, typer.Option(min=5, max=600, metavar="N", help="How long to test the amplifier.")] = 10,
    calibration_signal: Annotated[
        str | None,
        typer.Option(
            metavar="INPUT,…", help="Measure the gain from the square wave on these inputs (names, or 1, 2…)."
        ),
    ] = None,
    calibration_uv: Annotated[
        float | None, typer.Option(metavar="UV", help="Its height from peak to peak; by default 250.")
    ] = None,
    calibration_hz: Annotated[
        float | None, typer.Option(metavar="HZ", help="Its frequency; by default 14.08 or 10.4.")
    ] = None,
    photodiode: Annotated[
        str | None,
        typer.Option(metavar="INPUT", help="Measure the screen's delay with a photodiode on this input. It flickers."),
    ] = None,
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="The flicker that the photodiode checks; by default 13.")
    ] = None,
    screened: Annotated[
        bool, typer.Option("--screened", help="Don't ask before flicker: no one who can see it is photosensitive.")
    ] = False,
    forget: Annotated[bool, typer.Option("--forget", help="Remove the device's saved gain and delay.")] = False,
    display: options.Display = None,
    windowed: options.Windowed = False,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
    as_json: options.Json = False,
) -> None:
    """Say whether this rig is fit to measure, and how to fix it. The exit status is 1 if it is not.

    A gain or a delay that is measured is saved in the dataset, and applied to the device's later runs.
    """
    from runner.display.commands import DisplaySetup
    from runner.doctor.examination import Doctor, Examination, keep_calibration
    from runner.doctor.gain import OPENEEG_HZ, OPENEEG_UV, SquareWave
    from runner.storage.dataset import Dataset
    from runner.storage.journal.run_folder import Rig

    on_device = {"--calibration-signal": calibration_signal, "--photodiode": photodiode, "--forget": forget or None}
    _need("--device SPEC", device, on_device | {"--channels": channels})
    _need("--photodiode INPUT", photodiode, {"--frequency": frequency})
    wave = {"--calibration-uv": calibration_uv, "--calibration-hz": calibration_hz}
    _need("--calibration-signal INPUT", calibration_signal, wave)
    for flag, value in (wave | {"--frequency": frequency}).items():
        if value is not None and not 1 <= value <= 1e6:
            raise InputError(f"{flag} {value:g} is out of range.", "Give a number from 1 to 1000000.")
    names, mains_hz = () if channels is None else split_channels(channels), checked_mains_hz(mains)
    asked = Examination(
        Dataset(sessions),
        None if device is None else Rig(device=device, channels=names, mains_hz=mains_hz, rate_hz=rate),
        DisplaySetup(display=display, windowed=windowed),
        seconds,
        () if calibration_signal is None else tuple(calibration_signal.split(",")),
        SquareWave(calibration_uv or OPENEEG_UV, (calibration_hz,) if calibration_hz else OPENEEG_HZ),
        photodiode,
        frequency or Examination.frequency_hz,
    )

    def before_flicker() -> None:
        print("Hold the photodiode to the middle of the screen for 20 s. Esc stops the test.", file=sys.stderr)
        warn_of_flicker(wait=not screened)

    diagnosis = Doctor(asked, progress, before_flicker).examine()
    try:
        diagnosis = keep_calibration(diagnosis, asked.dataset, forget)
    finally:
        # What was measured is printed even where it cannot be saved.
        typer.echo(diagnosis.model_dump_json(indent=2) if as_json else _table(diagnosis))
    if diagnosis.saved:
        print(f"Saved in {asked.dataset.root.resolve()}", file=sys.stderr)
    if not diagnosis.fit:
        raise typer.Exit(1)


def _need(needed: str, value: str | None, flags: Mapping[str, object]) -> None:
    for flag, given in flags.items():
        if given is not None and not value:
            raise InputError(f"{flag} means nothing by itself.", f"Add {needed}.")
        if given == "":
            raise InputError(f"{flag} is empty.", "Give an input's name, or its number from 1.")


def _table(diagnosis: "Diagnosis") -> str:
    width = min(max(shutil.get_terminal_size((120, 24)).columns, 60), 120) - _INDENT - 1
    lines = []
    for check in diagnosis.checks:
        texts = (check.summary, f"→ {check.fix}" if check.fix else "")
        wrapped = [line for text in texts for line in textwrap.wrap(text, width, break_on_hyphens=False)]
        mark = typer.style(_MARKS[check.verdict].ljust(11), fg=_COLOURS[check.verdict])
        lines.append(f"{mark}{check.name.ljust(_INDENT - 11)}" + f"\n{' ' * _INDENT}".join(wrapped))
    lines.append("")
    if kept := diagnosis.calibration:
        gain = "" if kept.gain is None else f"a gain of {kept.gain:.3f}"
        delay = "" if kept.delay_s is None else f"a delay of {1000 * kept.delay_s:.1f} ms"
        lines.append(f"Runs on {diagnosis.device} apply {' and '.join(filter(None, [gain, delay])) or 'nothing'}.")
    return "\n".join([*lines, _conclusion(diagnosis)])


def _conclusion(diagnosis: "Diagnosis") -> str:
    def named(verdict: str) -> str:
        return ", ".join(check.name for check in diagnosis.checks if check.verdict == verdict)

    what = "This computer" if diagnosis.device is None else "This simulated rig" if diagnosis.simulated else "This rig"
    if not diagnosis.fit:
        return f"{what} is not fit to measure. Fix: {named('unfit')}."
    return f"{what} is fit to measure" + (f", with warnings: {named('warning')}." if named("warning") else ".")
