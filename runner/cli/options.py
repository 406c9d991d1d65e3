"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from runner.core import plugins
from runner.core.angles import parse_centimetres
from runner.core.errors import InputError
from runner.core.quantities import parse_hertz

DEFAULT_SESSIONS = Path("sessions")


def _hertz(typed: str) -> float:
    try:
        return parse_hertz(typed)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def _centimetres(typed: str) -> float:
    try:
        return parse_centimetres(typed)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


Sessions = Annotated[Path, typer.Option("--sessions", metavar="DIR", help="The dataset's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Device = Annotated[
    str, typer.Option("--device", metavar="SPEC", help="sim, openeeg:PORT, lsl:NAME, ...; see `eegrun devices`.")
]
Channels = Annotated[
    str | None,
    typer.Option("--channels", metavar="A,B", help="Name the first inputs, or choose among named ones."),
]
Mains = Annotated[int | None, typer.Option("--mains", metavar="50|60", help="The mains frequency, in Hz.")]
Rate = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", parser=_hertz, help="The true sampling rate of a file that lacks it."),
]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a protocol's parameter.")]
Seed = Annotated[int | None, typer.Option("--seed", min=0, metavar="N", help="The same seed repeats the random order.")]
Display = Annotated[
    int | None, typer.Option("--display", min=0, metavar="N", help="The subject's screen; the first is 0.")
]
Windowed = Annotated[bool, typer.Option("--windowed", help="Show the stimuli in a window, not on the full screen.")]
ScreenWidth = Annotated[
    float | None,
    typer.Option(
        "--screen-width", metavar="CM", parser=_centimetres, help="The picture's width, for sizes in degrees."
    ),
]
Distance = Annotated[
    float | None,
    typer.Option("--distance", metavar="CM", parser=_centimetres, help="The distance from the eyes to the screen."),
]
Language = Annotated[str | None, typer.Option("--language", metavar="CODE", help="The subject's language, such as cs.")]
Label = Annotated[
    list[str] | None,
    typer.Option("--label", metavar="PATTERN=NAME", help="Name markers or files, as in 1=30Hz or 'z*_2_4=T2'."),
]
Markers = Annotated[
    str | None,
    typer.Option("--markers", metavar="COLUMN", help="The column that holds the labels, by name or by number from 1."),
]
Window = Annotated[
    str | None,
    typer.Option("--window", metavar="START:END", help="The part of each trial, in seconds from its onset."),
]
Paradigm = Annotated[
    str | None,
    typer.Option(
        "--paradigm", metavar="NAME", help=f"{', '.join(plugins.TABLE['paradigm'])}; by default from the labels."
    ),
]
Codes = Annotated[Path | None, typer.Option("--codes", metavar="FILE", help="c-VEP codes, as lines of LABEL 0101...")]
BitRate = Annotated[float | None, typer.Option("--bit-rate", metavar="N", help="The codes' bits per second.")]
Led = Annotated[str | None, typer.Option("--led", metavar="PORT", help="The serial port of the LED.")]
Trigger = Annotated[
    str | None, typer.Option("--trigger", metavar="PORT", help="Send a byte to this serial port at each trial's onset.")
]
Photodiode = Annotated[bool, typer.Option("--photodiode", help="Draw a patch in the top left corner for a photodiode.")]
NoWarning = Annotated[
    bool, typer.Option("--screened", help="Don't ask before flicker: no one who can see it is photosensitive.")
]


def refuse_study_flags(protocol: str, **flags: object) -> None:
    if given := [name for name, value in flags.items() if value]:
        raise InputError(f"--{given[0]} is for a study, and {protocol} is a protocol.", "Leave it out.")


def refuse_settings_for_study(settings: list[str] | None) -> None:
    if settings:
        fix = "Write it in the part, as in `{protocol: ssvep, set: {blocks: 1}}`, so that it holds for every subject."
        raise InputError("--set cannot change a study.", fix)
