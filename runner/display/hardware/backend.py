"""All that the display drives: the window, the speaker, the LED and the trigger box."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from runner.core.canvas import Moment
from runner.core.clock import Clock
from runner.core.errors import InputError
from runner.display.commands import DisplaySetup
from runner.display.drawing.sprites import Sprites, load_image
from runner.display.drawing.words import DEFAULT_TEXTS
from runner.display.hardware.led import Led
from runner.display.hardware.speaker import Speaker
from runner.display.hardware.triggers import Triggers
from runner.display.hardware.window import SdlWindow, Window
from runner.display.timing.attempt import ShownPhase
from runner.protocols.plan import Plan
from runner.protocols.planning.staging import phrases_of
from runner.stimuli.tracing import Tracing
from runner.storage.journal.entries import Screen


@dataclass
class Backend:
    setup: DisplaySetup
    clock: Clock
    window: Window
    sprites: Sprites
    speaker: Speaker
    led: Led | None = None
    triggers: Triggers | None = None
    warnings: tuple[str, ...] = ()

    @property
    def screen(self) -> Screen:
        warnings = self.window.screen.warnings + self.speaker.warnings + self.warnings
        return self.window.screen.model_copy(update={"sound": self.speaker.works, "warnings": warnings})

    def end(self, shown: ShownPhase, now_ns: int) -> None:
        """The flip that ended this phase has just returned."""
        if shown.is_trial:
            if self.led:
                self.led.stop()
            self.speaker.stop(now_ns)

    def begin(self, shown: ShownPhase, now_ns: int) -> None:
        attempt = shown.attempt
        if shown.is_trial:
            if self.triggers:
                self.triggers.send(attempt.step.label)
            for_led = (wave for each in (attempt.attended, *attempt.stimuli) if each and (wave := each.led_wave()))
            if self.led and (wave := next(for_led, None)):
                self.led.start(wave)
            self.speaker.start(attempt.stimuli, now_ns)
        has_sound = any(stimulus.sounds for stimulus in attempt.stimuli)
        if shown.phase == attempt.first_phase and attempt.step.tone and not has_sound:
            self.speaker.mark_change(attempt.step.kind, now_ns)

    def tend(self, shown: ShownPhase | None) -> None:
        """Call this at each frame."""
        if self.triggers:
            self.triggers.release()
        if self.led:
            self.led.keep_alive()
            if shown and self.led.went_dark:
                shown.has_failed = True

    def hush(self) -> None:
        """Stop all that need not wait for a flip."""
        self.speaker.silence()
        if self.led:
            self.led.stop()


@contextmanager
def open_backend(plan: Plan, setup: DisplaySetup, clock: Clock) -> Iterator[Backend]:
    """Try all that the plan needs, with no window yet, so that a fault shows before the subject is asked anything."""
    if setup.led_port is None and any(stimulus.needs_led for stimulus in plan.all_stimuli()):
        raise InputError("This protocol flickers an LED, and no port is named for it.", "Add --led PORT.")
    for file in dict.fromkeys(_traced(plan).subjects("image")):
        load_image(plan.files.get(file, file))
    with ExitStack() as stack:
        window = stack.enter_context(closing(SdlWindow(setup, clock)))
        backend = Backend(setup, clock, window, Sprites(plan.files), stack.enter_context(closing(Speaker(plan))))
        backend.warnings = missing_letters(plan, backend.sprites)
        if setup.trigger_port:
            backend.triggers = stack.enter_context(closing(Triggers(setup.trigger_port, plan, clock)))
        if setup.led_port:
            backend.led = stack.enter_context(closing(Led(setup.led_port, clock)))
        yield backend


def missing_letters(plan: Plan, sprites: Sprites) -> tuple[str, ...]:
    """A warning, if the plan has words that no font can show."""
    language, drawn = plan.language, _traced(plan).subjects("text")
    texts = [*map(language.say, [*DEFAULT_TEXTS.values(), *phrases_of(plan)]), *language.keys.values(), *drawn]
    texts += [step.text for step in plan.steps if step.kind == "operator"]
    missing = sprites.fonts.find("".join(texts))
    return (f"No installed font has the characters {missing[:20]}. Install one, such as Noto.",) if missing else ()


def _traced(plan: Plan) -> Tracing:
    tracing = Tracing()
    for stimulus in plan.all_stimuli():
        stimulus.draw(tracing, Moment())
    return tracing
