"""Two ways to bring a surface to the screen: through the graphics card with vsync, or straight from memory."""

import os
import warnings
from contextlib import suppress
from typing import Protocol

import pygame
from pygame._sdl2.video import Renderer, Texture, get_drivers

from runner.display.drawing.sprites import Pixels

TITLE = "eeg-runner"


def drivers_to_try() -> list[int]:
    """SDL's indices, with -1 for its own choice.

    On Windows that is Direct3D 9, which copies the whole picture to read one pixel. Direct3D 11 copies only the pixel.
    """
    better = [index for index, driver in enumerate(get_drivers()) if driver.name == "direct3d11"]
    return [-1] if os.environ.get("SDL_RENDER_DRIVER") else [*better, -1]


def _focus(window: pygame.Window) -> None:
    window.focus()
    with suppress(RuntimeError):  # only X11 has this, and needs it where no window manager answers
        window.focus(input_only=True)


class Pane(Protocol):
    surface: pygame.Surface

    def arrange(self, size: Pixels, position: Pixels, fullscreen: bool) -> None:
        """Move and resize the window, which replaces `surface`."""

    def present(self, areas: list[pygame.Rect]) -> None:
        """Show the surface, of which only `areas` changed, and return once it is on the screen.

        It raises `RuntimeError` if the graphics device is lost, and tries with a new one at the next call.
        """

    def forget_device(self) -> None:
        """The graphics device was reset, and what it held is gone."""

    def take_focus(self) -> None: ...

    def close(self) -> None: ...


class SyncedPane:
    def __init__(self, display: int, size: Pixels, fullscreen: bool, driver: int = -1) -> None:
        centre = pygame.WINDOWPOS_CENTERED | display
        self._window = pygame.Window(TITLE, size, (centre, centre), fullscreen_desktop=fullscreen)
        self._driver = driver
        self._renderer: Renderer | None = None
        self._texture: Texture | None = None
        self._pixel = pygame.Surface((1, 1), depth=32)
        self._make_surface(size)

    def arrange(self, size: Pixels, position: Pixels, fullscreen: bool) -> None:
        self._window.set_windowed()
        self._window.size = size
        self._window.position = position
        if fullscreen:
            self._window.restore()
            self._window.set_fullscreen(desktop=True)
            self._window.focus()
        self._make_surface(size)

    def present(self, areas: list[pygame.Rect]) -> None:
        try:
            self._present(areas)
        except RuntimeError:  # pygame.error, and pygame._sdl2's own, which is not one
            self.forget_device()
            raise

    def forget_device(self) -> None:
        self._texture = self._renderer = None

    def take_focus(self) -> None:
        _focus(self._window)

    def close(self) -> None:
        self.forget_device()
        self._window.destroy()

    def _present(self, areas: list[pygame.Rect]) -> None:
        # No local name holds the renderer: a traceback would keep it alive, and a window can have only one.
        if self._renderer is None:
            self._renderer = Renderer(self._window, self._driver, accelerated=1, vsync=True)
        if self._texture is None:
            self._texture = Texture(self._renderer, self.surface.get_size(), streaming=True)
            areas = [self.surface.get_rect()]
        for area in areas:
            # Given a Rect and not a tuple, pygame-ce 2.5.8 puts the pixels in the top left corner.
            self._texture.update(self.surface.subsurface(area), (area.x, area.y, area.width, area.height))
        self._renderer.clear()
        self._texture.draw()
        self._renderer.present()
        # Drivers queue frames and return at once. Reading a pixel of the next one waits until this one has flipped.
        self._renderer.clear()
        self._renderer.to_surface(self._pixel, pygame.Rect(0, 0, 1, 1))

    def _make_surface(self, size: Pixels) -> None:
        self.surface = pygame.Surface(size, depth=32)
        self._texture = None


class PlainPane:
    def __init__(self, display: int, size: Pixels, fullscreen: bool) -> None:
        self._display = display
        self._window: pygame.Window | None = None
        pygame.display.set_caption(TITLE)
        self._set_mode(size, fullscreen)

    def arrange(self, size: Pixels, position: Pixels, fullscreen: bool) -> None:
        # A window that leaves the full screen keeps its size, so shrinking it takes a second call.
        self._set_mode(size if fullscreen else self.surface.get_size(), fullscreen=False)
        pygame.display.set_window_position(position)
        self._set_mode(size, fullscreen)

    def present(self, areas: list[pygame.Rect]) -> None:
        if areas:
            pygame.display.update(areas)

    def forget_device(self) -> None:
        """It holds nothing on the graphics card."""

    def take_focus(self) -> None:
        if self._window is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # it is deprecated, and the display module has no other way
                self._window = pygame.Window.from_display_module()
        _focus(self._window)

    def close(self) -> None:
        """The window goes with pygame's display module."""

    def _set_mode(self, size: Pixels, fullscreen: bool) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that the desktop chose another size, which the surface then has
            self.surface = pygame.display.set_mode(size, pygame.FULLSCREEN if fullscreen else 0, display=self._display)
