"""The subject's window: finding the screen, proving its vsync, flipping and taking keys."""

import os
from typing import Protocol

import pygame

from runner.core import system
from runner.core.angles import WINDOWED_SHARE
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.clock import Clock, to_ns
from runner.core.errors import RunnerError
from runner.display.answer_sheet import Click
from runner.display.commands import DisplaySetup
from runner.display.hardware.panes import Pane, PlainPane, SyncedPane, drivers_to_try
from runner.display.hardware.screens import UNSEEN_DRIVERS, choose_screen
from runner.display.timing.pacing import steady_rate_hz
from runner.storage.journal.entries import Screen

_HINTS = {
    "SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS": "0",
    "SDL_VIDEO_ALLOW_SCREENSAVER": "0",
    "SDL_WINDOWS_DPI_AWARENESS": "permonitorv2",
    "SDL_HINT_FORCE_RAISEWINDOW": "1",
    "SDL_MOUSE_FOCUS_CLICKTHROUGH": "1",
    "SDL_NO_SIGNAL_HANDLERS": "1",
    # Left to itself, SDL sends even a plain surface through OpenGL, whole and at every flip.
    "SDL_FRAMEBUFFER_ACCELERATION": "0" if system.draws_without_graphics_card() else "1",
}
_WARM_UP_FLIPS, _TIMED_FLIPS = 20, 120
_SMALL_SIZE = (560, 280)
_UNVERIFIED = "The screen gives no steady vsync, so frames are paced by the clock and their timing is unverified."
_KEY_NAMES = {"enter": "return"} | {f"[{digit}]": digit for digit in "0123456789"}


class Window(Protocol):
    screen: Screen
    is_lost: bool
    """The last frame did not reach the screen, as the graphics device was lost."""

    @property
    def has_focus(self) -> bool: ...

    def take_focus(self) -> None:
        """Ask for the keyboard. The desktop may take a moment, or refuse."""

    @property
    def surface(self) -> pygame.Surface: ...

    def open(self) -> None:
        """Open it, and bring `screen` up to date."""

    def shrink(self, small: bool) -> None:
        """Give the desktop back, or take it again. This replaces `surface`."""

    def present(self, areas: list[pygame.Rect]) -> None: ...

    def take_keys(self) -> list[str | Click]:
        """Those pressed since the last call, and the mouse's clicks among them."""

    def show_pointer(self, is_needed: bool) -> None:
        """On the full screen, it is hidden unless the subject can click on something."""

    def close(self) -> None: ...


class SdlWindow:
    def __init__(self, setup: DisplaySetup, clock: Clock) -> None:
        self._clock = clock
        self._fullscreen = not setup.windowed
        self._pane: Pane | None = None
        self._needs_all, self._is_small, self.is_lost = True, False, False
        screen = choose_screen(find_screens(), setup.display)
        self._desktop = screen.width, screen.height
        self._stated_hz = pygame.display.get_desktop_refresh_rates()[screen.index]
        width, height = (round(side * (1 if self._fullscreen else WINDOWED_SHARE)) for side in self._desktop)
        self.screen = screen.model_copy(update={"width": width, "height": height})

    @property
    def surface(self) -> pygame.Surface:
        assert self._pane
        return self._pane.surface

    @property
    def has_focus(self) -> bool:
        return self.screen.driver in UNSEEN_DRIVERS or pygame.key.get_focused()

    def take_focus(self) -> None:
        assert self._pane
        self._pane.take_focus()

    def open(self) -> None:
        if measured_hz := next(filter(None, map(self._open_synced, drivers_to_try())), None):
            self.screen = self.screen.model_copy(update={"refresh_hz": measured_hz, "timing_verified": True})
        else:
            self._pane = PlainPane(self.screen.index, (self.screen.width, self.screen.height), self._fullscreen)
            self.screen = self.screen.model_copy(update={"warnings": (_UNVERIFIED,)})
        pygame.display.set_allow_screensaver(False)
        self.show_pointer(False)
        # An input method would swallow the subject's keys.
        pygame.key.stop_text_input()

    def shrink(self, small: bool) -> None:
        assert self._pane
        if small:
            self._pane.arrange(_SMALL_SIZE, (max(0, self._desktop[0] - _SMALL_SIZE[0] - 20), 50), fullscreen=False)
        else:
            self._pane.arrange(self._desktop, (0, 0), fullscreen=True)
        self._needs_all, self._is_small = True, small

    def show_pointer(self, is_needed: bool) -> None:
        visible = is_needed or self._is_small or not self._fullscreen
        if visible != pygame.mouse.get_visible():
            pygame.mouse.set_visible(visible)

    def present(self, areas: list[pygame.Rect]) -> None:
        assert self._pane
        try:
            self._pane.present([self.surface.get_rect()] if self._needs_all else areas)
        except RuntimeError:
            self._needs_all = self.is_lost = True
        else:
            self._needs_all = self.is_lost = False

    def take_keys(self) -> list[str | Click]:
        pressed: list[str | Click] = []
        for event in pygame.event.get():
            if event.type == pygame.KEYDOWN and (name := _key_name(event)):
                pressed.append(name)
            elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
                pressed.append(self._click(event.pos, is_drag=False))
            elif event.type == pygame.MOUSEMOTION and event.buttons[0]:
                pressed.append(self._click(event.pos, is_drag=True))
            elif event.type == pygame.WINDOWMINIMIZED and not self._is_small:
                pressed.append("escape")  # the subject sees nothing, so the run must pause
            elif event.type == pygame.RENDER_DEVICE_RESET and self._pane:
                self._pane.forget_device()
                self.is_lost = True
            elif event.type in (pygame.WINDOWEXPOSED, pygame.RENDER_TARGETS_RESET):
                self._needs_all = True
            elif event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                raise RunnerError("The stimulus window was closed.", "To stop for a moment, press Esc in it.")
        return pressed

    def close(self) -> None:
        if self._pane:
            self._pane.close()
            self._pane = None
        pygame.display.quit()

    def _click(self, pixel: tuple[int, int], is_drag: bool) -> Click:
        width, height = self.surface.get_size()
        return Click(((pixel[0] - width / 2) / height, 0.5 - pixel[1] / height), width / height, is_drag)

    def _open_synced(self, driver: int) -> float | None:
        """The measured refresh rate; or None, and no window, where the flips do not follow the screen."""
        if not self._stated_hz or self.screen.driver in UNSEEN_DRIVERS:
            return None
        try:
            pane = SyncedPane(self.screen.index, (self.screen.width, self.screen.height), self._fullscreen, driver)
        except RuntimeError:
            return None
        # A window that is still sliding into place flips unevenly, so it gets a second chance.
        for _ in range(2):
            flips_ns = self._time_flips(pane)
            if flips_ns and (measured_hz := steady_rate_hz(flips_ns, self._stated_hz)):
                self._pane = pane
                return measured_hz
        pane.close()
        pygame.event.clear((pygame.QUIT, pygame.WINDOWCLOSE))
        return None

    def _time_flips(self, pane: Pane) -> list[int]:
        """None at all, if they fail, or come far too slowly to follow the screen."""
        count = _WARM_UP_FLIPS + _TIMED_FLIPS
        deadline_ns = self._clock.now_ns() + to_ns(0.5 + 1.25 * count / self._stated_hz)
        flips_ns: list[int] = []
        while len(flips_ns) < count:
            pygame.event.pump()
            try:
                pane.present([])
            except RuntimeError:
                return []
            flips_ns.append(self._clock.now_ns())
            if flips_ns[-1] > deadline_ns:
                return []
        return flips_ns[_WARM_UP_FLIPS:]


def find_screens() -> list[Screen]:
    _start_video()
    sizes, rates_hz = pygame.display.get_desktop_sizes(), pygame.display.get_desktop_refresh_rates()
    driver = pygame.display.get_driver()
    return [
        Screen(
            screens=len(sizes),
            index=index,
            width=width,
            height=height,
            refresh_hz=hz or USUAL_REFRESH_HZ,
            driver=driver,
        )
        for index, ((width, height), hz) in enumerate(zip(sizes, rates_hz, strict=True))
    ]


def _start_video() -> None:
    for name, value in _HINTS.items():
        os.environ.setdefault(name, value)
    if not system.has_screen():
        os.environ["SDL_VIDEODRIVER"] = "dummy"
    fix = "Run eegrun from the desktop that the subject sees. Over SSH, set DISPLAY to that desktop's."
    try:
        pygame.display.init()
    except pygame.error as error:
        raise RunnerError(f"No screen can be opened: {error}.", fix) from error
    if pygame.display.get_driver() in UNSEEN_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
        raise RunnerError("No screen can be opened.", fix)


def _key_name(event: pygame.Event) -> str:
    """The top row gives digits on every layout, although Czech and French keyboards put letters there."""
    if pygame.KSCAN_1 <= event.scancode <= pygame.KSCAN_0:
        return "1234567890"[event.scancode - pygame.KSCAN_1]
    name = (pygame.key.name(event.key) or pygame.key.name(event.key, use_compat=False)).lower()
    return _KEY_NAMES.get(name, name)
