"""A private X server, with a photodiode's view of its pixels and a keyboard."""

import os
import shutil
import subprocess
import threading
import time

import pytest


class VirtualScreen:
    """Children draw on it when they are started with `env`. Its methods may be called from any thread."""

    def __init__(self, width=800, height=600):
        from Xlib.display import Display

        self.width, self.height = width, height
        reading, writing = os.pipe()
        arguments = [
            "-displayfd",
            str(writing),
            "-screen",
            "0",
            f"{width}x{height}x24",
            "-nolisten",
            "tcp",
            "-nocursor",
        ]
        self.server = subprocess.Popen(["Xvfb", *arguments], pass_fds=[writing], stderr=subprocess.DEVNULL)
        os.close(writing)
        with os.fdopen(reading, encoding="ascii") as pipe:
            self.name = f":{int(pipe.readline())}"
        self._lock = threading.Lock()
        self._connection = Display(self.name)
        self._root = self._connection.screen().root

    @property
    def env(self):
        inherited = {name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"}
        return inherited | {"DISPLAY": self.name, "SDL_VIDEODRIVER": "x11", "SDL_AUDIODRIVER": "dummy"}

    def pixels(self, left=0, top=0, width=None, height=None):
        """(rows, columns, RGB); by default the whole screen."""
        import numpy as np

        width, height = width or self.width, height or self.height
        return np.frombuffer(self._read(left, top, width, height), np.uint8).reshape(height, width, 4)[..., 2::-1]

    def light(self, x=0.0, y=0.0):
        """The luminance, from 0 to 1, at a stimulus's position."""
        blue, green, red, _ = self._read(*self.place(x, y), 1, 1)
        return ((red + green + blue) / 765) ** 2.2

    def place(self, x, y):
        """The column and row of a stimulus's position."""
        return round(self.width / 2 + x * self.height), round(self.height / 2 - y * self.height)

    def windows(self):
        """The width and height of each window that is showing."""
        from Xlib import X, error

        sizes = []
        with self._lock:
            for window in self._root.query_tree().children:
                try:
                    if window.get_attributes().map_state == X.IsViewable:
                        geometry = window.get_geometry()
                        sizes.append((geometry.width, geometry.height))
                except (error.BadWindow, error.BadDrawable):
                    continue
        return sizes

    def press(self, key):
        """Type a key by its X name: `Return`, `Escape`, `BackSpace`, `space`, `q`."""
        from Xlib import XK, X
        from Xlib.ext import xtest

        with self._lock:
            code = self._connection.keysym_to_keycode(XK.string_to_keysym(key))
            xtest.fake_input(self._connection, X.KeyPress, code)
            xtest.fake_input(self._connection, X.KeyRelease, code)
            self._connection.sync()
        time.sleep(0.005)  # SDL takes a press in the same millisecond as a release for the keyboard's repeating

    def click(self, x, y):
        """Click on a stimulus's position."""
        from Xlib import X
        from Xlib.ext import xtest

        column, row = self.place(x, y)
        with self._lock:
            xtest.fake_input(self._connection, X.MotionNotify, x=column, y=row)
            xtest.fake_input(self._connection, X.ButtonPress, 1)
            xtest.fake_input(self._connection, X.ButtonRelease, 1)
            self._connection.sync()

    def take_focus(self):
        """Give the keyboard to another window, as a click on the terminal does."""
        from Xlib import X

        with self._lock:
            terminal = self._root.create_window(0, 0, 10, 10, 0, X.CopyFromParent)
            terminal.map()
            terminal.set_input_focus(X.RevertToParent, X.CurrentTime)
            self._connection.sync()

    def close_window(self):
        """Ask each window to close, as its close button does."""
        from Xlib.protocol.event import ClientMessage

        with self._lock:
            protocols, delete = (self._connection.intern_atom(name) for name in ("WM_PROTOCOLS", "WM_DELETE_WINDOW"))
            for window in self._root.query_tree().children:
                window.send_event(ClientMessage(window=window, client_type=protocols, data=(32, [delete, 0, 0, 0, 0])))
            self._connection.sync()

    def close(self):
        self._connection.close()
        self.server.terminate()
        self.server.wait()

    def _read(self, left, top, width, height):
        from Xlib import X

        with self._lock:
            data = self._root.get_image(left, top, width, height, X.ZPixmap, 0xFFFFFFFF).data
        # python-xlib hands over bytes that happen to be valid UTF-8 as text.
        return data.encode() if isinstance(data, str) else data


@pytest.fixture
def xvfb():
    pytest.importorskip("Xlib")
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    screen = VirtualScreen()
    yield screen
    screen.close()
