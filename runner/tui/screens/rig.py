"""The amplifier, its electrodes and the subject's screen."""

from collections.abc import Sequence
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Input

from runner.core.channels import split_channels
from runner.core.errors import RunnerError
from runner.core.wording import counted
from runner.devices.device import Found, make_device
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
    "channels": "The electrode on each input, in order, such as Oz or O1,O2. Empty if the device names them.",
    "reference": "The electrode that the others are measured against, such as Fpz.",
    "mains": "50 Hz in Europe, Africa and most of Asia; 60 Hz in North America.",
    "screen": "The screen that the subject looks at.",
    "windowed": "On one screen, the full screen hides this console until you press Esc.",
    "led": "Only for flicker on an LED: its serial port.",
    "trigger": "Only to send each marker as a byte: the serial port.",
}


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
        "The subject is wired to this computer: use an isolated amplifier, and a laptop on its battery."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+r", "search", "search", tooltip="Search for amplifiers and screens again.")
    ]

    def __init__(self, rig: Rig, heading: Content | None = None) -> None:
        super().__init__()
        self._rig, self._heading = rig, heading or wording.trail("Rig")

    def heading(self) -> Content:
        return self._heading

    def fields(self) -> ComposeResult:
        rig = self._rig
        groups = {
            "Amplifier": {
                "Found": Choice(_device_options([SIMULATED]), rig.device, id="found", stacked=True),
                "Device": TextBox(rig.device, id="device"),
                "Channels": TextBox(",".join(rig.channels), "such as Oz, or O1,O2", id="channels"),
                "Reference": TextBox(rig.reference or "", "such as Fpz", id="reference"),
                "Mains": Choice({"unknown": None, "50 Hz": 50.0, "60 Hz": 60.0}, rig.mains_hz, id="mains"),
            },
            "Stimuli": {
                "Screen": Choice(_screen_options([], rig.display), rig.display, id="screen"),
                "Shown as": Choice({"full screen": False, "window": True}, rig.windowed, id="windowed"),
                "LED port": TextBox(rig.led_port or "", "none", id="led"),
                "Trigger port": TextBox(rig.trigger_port or "", "none", id="trigger"),
            },
        }
        with VerticalScroll(classes="form", can_focus=False):
            for title, controls in groups.items():
                with Vertical(id=title.lower(), classes="panel") as box:
                    box.border_title = title
                    for label, control in controls.items():
                        yield Field(label, control, _HINTS[control.id or ""])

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
        if found and not self.text("device"):
            choice.choose(found[0].spec)

    @work(exclusive=True, group="screens")
    async def _list_screens(self) -> None:
        screens = await look_up(search_screens)
        self.query_one("#stimuli").border_subtitle = f"{counted(len(screens), 'screen')} found"
        self.query_one("#screen", Choice).offer(_screen_options(screens, self.chosen("screen")))

    def on_choice_changed(self, event: Choice.Changed) -> None:
        if event.choice.id == "found":
            self.query_one("#device", Input).value = event.choice.value

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.id == "device":
            self.query_one("#found", Choice).choose(event.value.strip(), quietly=True)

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
        return Rig(
            **self._rig.model_dump(exclude=REMEMBERED),
            device=spec,
            channels=channels,
            reference=self.text("reference") or None,
            mains_hz=self.chosen("mains"),
            display=self.chosen("screen"),
            windowed=self.chosen("windowed"),
            screen_width_cm=self._rig.screen_width_cm,
            distance_cm=self._rig.distance_cm,
            led_port=self.text("led") or None,
            trigger_port=self.text("trigger") or None,
        )


def _device_options(devices: Sequence[Found]) -> dict[str, str]:
    return {f"{device.spec}: {device.description}": device.spec for device in devices}


def _screen_options(screens: Sequence[Screen], chosen: int | None) -> dict[str, int | None]:
    options: dict[str, int | None] = {"automatic": None}
    options |= {f"{one.index}: {one.width}×{one.height}, {one.refresh_hz:.0f} Hz": one.index for one in screens}
    return options if chosen in options.values() else options | {f"{chosen}: not found": chosen}
