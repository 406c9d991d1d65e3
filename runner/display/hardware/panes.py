"""Two ways to bring a surface to the screen: through the graphics card with vsync, or straight from memory."""

import warnings
from typing import Protocol

import pygame
from pygame._sdl2.video import Renderer, Texture

from runner.display.drawing.sprites import Pixels

TITLE = "eeg-runner"


class Pane(Protocol):
    surface: pygame.Surface

    def arrange(self, size: Pixels, position: Pixels, fullscreen: bool) -> None:
        """Move and resize the window, which replaces `surface`."""

    def present(self, areas: list[pygame.Rect]) -> None:
        """Show the surface, of which only `areas` changed, and return once it is on the screen."""

    def close(self) -> None: ...


class SyncedPane:
    def __init__(self, display: int, size: Pixels, fullscreen: bool) -> None:
        centre = pygame.WINDOWPOS_CENTERED | display
        self._window = pygame.Window(TITLE, size, (centre, centre), fullscreen_desktop=fullscreen)
        try:
            self._renderer = Renderer(self._window, accelerated=1, vsync=True)
            self._make_surface(size)
        except RuntimeError:
            self._window.destroy()
            raise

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
        for area in areas:
            # Given a Rect and not a tuple, pygame-ce 2.5.8 puts the pixels in the top left corner.
            self._texture.update(self.surface.subsurface(area), (area.x, area.y, area.width, area.height))
        self._renderer.clear()
        self._texture.draw()
        self._renderer.present()
        # Drivers queue frames and return at once. Reading a pixel of the next one waits until this one has flipped.
        self._renderer.clear()
        self._renderer.to_surface(self._pixel, pygame.Rect(0, 0, 1, 1))

    def close(self) -> None:
        del self._texture, self._renderer
        self._window.destroy()

    def _make_surface(self, size: Pixels) -> None:
        self.surface = pygame.Surface(size, depth=32)
        self._pixel = pygame.Surface((1, 1), depth=32)
        self._texture = Texture(self._renderer, size, streaming=True)
        self._texture.update(self.surface)


class PlainPane:
    def __init__(self, display: int, size: Pixels, fullscreen: bool) -> None:
        self._display = display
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

    def close(self) -> None:
        """The window goes with pygame's display module."""

    def _set_mode(self, size: Pixels, fullscreen: bool) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that the desktop chose another size, which the surface then has
            self.surface = pygame.display.set_mode(size, pygame.FULLSCREEN if fullscreen else 0, display=self._display)
