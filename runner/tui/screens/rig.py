"""The amplifier, its electrodes, the subject's screen, and what else is connected."""

import re
from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input

from runner.core.angles import parse_centimetres
from runner.core.channels import split_channels
from runner.core.errors import RunnerError
from runner.core.quantities import parse_hertz
from runner.core.wording import counted
from runner.devices.device import Found, make_device
from runner.outlets.outlet import is_stdout, make_outlet
from runner.storage.journal.entries import Screen
from runner.storage.journal.run_folder import Rig
from runner.storage.settings import Settings
from runner.tui import wording
from runner.tui.background import look_up
from runner.tui.widgets.dialogs import TextBox
from runner.tui.widgets.form import Choice, Field, FormFault, FormPage

REMEMBERED = Rig.model_fields.keys() & Settings.model_fields.keys()
SIMULATED = Found("sim", "a simulated subject, to practise with")
_HINTS = {
    "found": "Choose with ← and →. Plug the amplifier in, and press Ctrl+R to search again.",
    "device": "Or type one: openeeg:COM3, lsl:NAME, emotiv, brainflow:BOARD, replay:FILE.",
    "channels": "The electrode on each input, in order; empty if the device names them. For SSVEP on an EEG-SMT, put "
    "POz on the second input: Oz,POz. On another amplifier, against a mastoid, that halved the errors.",
    "reference": "The electrode that the others are measured against, such as Fpz.",
    "rate": "Only for a replayed file that states no sampling rate, or a wrong one. An amplifier's rate is measured.",
    "mains": "50 Hz in Europe, Africa and most of Asia; 60 Hz in North America.",
    "screen": "The screen that the subject looks at.",
    "windowed": "On one screen, the full screen hides this console until you press Esc.",
    "width": "Only for sizes in degrees: the width of the screen's whole picture, without its frame.",
    "distance": "Only for sizes in degrees: from the subject's eyes to the screen.",
    "led": "Only for flicker on an LED: its serial port.",
    "trigger": "Only to send each marker as a byte: the serial port.",
    "photodiode": "Draws a patch in the top left corner, for a photodiode that checks the timing.",
    "markers": "Publishes each trial's onset as an LSL stream, for another recorder such as LabRecorder.",
    "outlets": "Only to send each live decision on, with commas between: udp:HOST:PORT, lsl, serial:PORT.",
}
_NO_OR_YES = {"no": False, "yes": True}


def remembered_rig(settings: Settings) -> Rig:
    return Rig(**settings.model_dump(include=REMEMBERED) | {"device": settings.device or ""})


def search_devices() -> list[Found]:
    from runner.devices.discovery import discover

    return discover()


def search_screens() -> list[Screen]:
    from runner.display.hardware.screens import list_screens

    return list_screens()


class RigPage(FormPage[Rig]):
    TITLE = "Rig"
    HELP = (
        "Your last choices are filled in. An input of an OpenEEG amplifier is a pair of electrodes, so Oz against Fpz "
        "is one channel: Oz, with Fpz as the reference. Inputs that you leave unnamed are recorded, but not scored.\n\n"
        "For SSVEP, outside the classic protocols, put an EEG-SMT's second input on POz, against the same reference. "
        "POz lies above the inion, by 20% of the distance from there to the nasion. This halved the errors in "
        "recordings of another amplifier, made against a mastoid; it has not been measured on an EEG-SMT.\n\n"
        "The subject is wired to this computer: use an isolated amplifier, and a laptop on its battery."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+r", "search", "search", tooltip="Search for amplifiers and screens again.")
    ]

    def __init__(self, rig: Rig, heading: Content | None = None) -> None:
        super().__init__()
        self._rig, self._heading = rig, heading or wording.trail("Rig")
        self._device = rig.device

    def heading(self) -> Content:
        return self._heading

    def fields(self) -> ComposeResult:
        rig = self._rig
        groups: dict[str, list[dict[str, Widget]]] = {
            "Amplifier": [
                {"Found": Choice(_device_options([SIMULATED]), rig.device, id="found", stacked=True)},
                {"Device": TextBox(rig.device, id="device")},
                {"Channels": TextBox(",".join(rig.channels), "such as Oz, or Oz,POz", id="channels")},
                {
                    "Reference": TextBox(rig.reference or "", "such as Fpz", id="reference"),
                    "Rate": TextBox(_shown(rig.rate_hz, "Hz"), "automatic", id="rate"),
                },
                {"Mains": Choice({"unknown": None, "50 Hz": 50.0, "60 Hz": 60.0}, rig.mains_hz, id="mains")},
            ],
            "Stimuli": [
                {"Screen": Choice(_screen_options([], rig.display), rig.display, id="screen")},
                {"Shown as": Choice({"full screen": False, "window": True}, rig.windowed, id="windowed")},
                {
                    "Screen width": TextBox(_shown(rig.screen_width_cm, "cm"), "in cm", id="width"),
                    "Distance": TextBox(_shown(rig.distance_cm, "cm"), "in cm", id="distance"),
                },
            ],
            "Connections": [
                {
                    "LED port": TextBox(rig.led_port or "", "none", id="led"),
                    "Trigger port": TextBox(rig.trigger_port or "", "none", id="trigger"),
                },
                {
                    "Photodiode": Choice(_NO_OR_YES, rig.photodiode, id="photodiode"),
                    "LSL markers": Choice(_NO_OR_YES, rig.lsl_markers, id="markers"),
                },
                {"Outlets": TextBox(", ".join(rig.outlets), "none", id="outlets")},
            ],
        }
        with VerticalScroll(classes="form", can_focus=False):
            for title, rows in groups.items():
                with Vertical(id=title.lower(), classes="panel") as box:
                    box.border_title = title
                    for row in rows:
                        fields = (Field(label, control, _HINTS[control.id or ""]) for label, control in row.items())
                        yield Horizontal(*fields, classes="row")

    def on_mount(self) -> None:
        self.query_one("#continue" if self._rig.device else "#found").focus()
        self.action_search()

    def action_search(self) -> None:
        self._list_devices()
        self._list_screens()

    @work(exclusive=True, group="devices")
    async def _list_devices(self) -> None:
        box = self.query_one("#amplifier")
        box.border_subtitle = "searching…"
        found = await look_up(search_devices)
        box.border_subtitle = f"{counted(len(found), 'amplifier')} found"
        choice = self.query_one("#found", Choice)
        choice.offer(_device_options([*found, SIMULATED]))
        if found and not (choice.value or self.text("device")):
            choice.choose(found[0].spec)

    @work(exclusive=True, group="screens")
    async def _list_screens(self) -> None:
        screens = await look_up(search_screens)
        self.query_one("#stimuli").border_subtitle = f"{counted(len(screens), 'screen')} found"
        self.query_one("#screen", Choice).offer(_screen_options(screens, self.chosen("screen")))

    def on_choice_changed(self, event: Choice.Changed) -> None:
        if event.choice.id == "found":
            self.query_one("#device", Input).value = event.choice.value
            self._follow_device()

    def on_input_changed(self, event: Input.Changed) -> None:
        # Only typing moves the choice. The echo of an earlier choice may arrive after the next one was made.
        if event.input.id == "device" and self._follow_device():
            self.query_one("#found", Choice).choose(self._device, quietly=True)

    def _follow_device(self) -> bool:
        """Whether it is a new one. One file's rate must not pass to another unseen."""
        if is_new := self.text("device") != self._device:
            self._device, self.query_one("#rate", Input).value = self.text("device"), ""
        return is_new

    def result(self) -> Rig:
        if not (spec := self.text("device")):
            raise FormFault("No amplifier is chosen.", "Choose one with ← and →.", "found")
        control = "device"
        try:
            device = make_device(spec)
            control = "channels"
            channels = split_channels(self.text("channels")) if self.text("channels") else ()
            info = device.describe()
        except RunnerError as error:
            raise FormFault(error.cause.replace("--channels", "This"), error.fix, control) from error
        if info and not info.channels and not channels:
            raise FormFault("This amplifier does not know its electrodes.", "Name them, such as Oz.", "channels")
        width_cm, distance_cm = (self._number(name, parse_centimetres) for name in ("width", "distance"))
        if (width_cm is None) != (distance_cm is None):
            lacking = "width" if width_cm is None else "distance"
            raise FormFault("Degrees need both the width and the distance.", "Give both, or neither.", lacking)
        if (rate_hz := self._number("rate", parse_hertz)) is not None and rate_hz <= 0:
            raise FormFault("A rate must be above 0 Hz.", "Leave it empty if you do not know it.", "rate")
        return Rig(
            **self._rig.model_dump(exclude=REMEMBERED),
            device=spec,
            channels=channels,
            reference=self.text("reference") or None,
            mains_hz=self.chosen("mains"),
            display=self.chosen("screen"),
            windowed=self.chosen("windowed"),
            rate_hz=rate_hz,
            screen_width_cm=width_cm,
            distance_cm=distance_cm,
            led_port=self.text("led") or None,
            trigger_port=self.text("trigger") or None,
            photodiode=self.chosen("photodiode"),
            lsl_markers=self.chosen("markers"),
            outlets=self._outlets(),
        )

    def _number(self, name: str, parse: Callable[[str], float]) -> float | None:
        try:
            return parse(self.text(name)) if self.text(name) else None
        except ValueError as error:
            raise FormFault(str(error), "", name) from error

    def _outlets(self) -> tuple[str, ...]:
        typed = (spec.strip() for spec in re.split("[,;]", self.text("outlets")))
        for spec in (specs := tuple(dict.fromkeys(spec for spec in typed if spec.lower() not in ("", "none")))):
            if is_stdout(spec):
                raise FormFault("stdout would write over this console.", "Use it with eegrun run.", "outlets")
            try:
                make_outlet(spec)
            except RunnerError as error:
                raise FormFault(error.cause, error.fix, "outlets") from error
        return specs


def _shown(number: float | None, unit: str) -> str:
    return "" if number is None else f"{number:.12g} {unit}"


def _device_options(devices: Sequence[Found]) -> dict[str, str]:
    return {f"{device.spec}: {device.description}": device.spec for device in devices}


def _screen_options(screens: Sequence[Screen], chosen: int | None) -> dict[str, int | None]:
    options: dict[str, int | None] = {"automatic": None}
    options |= {f"{one.index}: {one.width}×{one.height}, {one.refresh_hz:.0f} Hz": one.index for one in screens}
    return options if chosen in options.values() else options | {f"{chosen}: not found": chosen}
