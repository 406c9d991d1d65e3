"""What a kind of stimulus draws on, and what it may know of the frame.

Lengths are in screen heights, from the centre, with y pointing up.
"""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Protocol

Point = tuple[float, float]
Rgb = tuple[int, int, int]

GAMMA = 2.2


def probability_key(label: str) -> str:
    """The name of the decoder's output in `Moment.values`, beside those of the chains."""
    return f"P({label})"


USUAL_REFRESH_HZ = 60.0
"""Assumed until the screen is known."""


class Moment(NamedTuple):
    """One frame of a trial."""

    elapsed_s: float = 0.0
    """When the frame is due, from the trial's onset."""
    frame: int = 0
    """Refreshes since the onset, dropped ones included."""
    refresh_hz: float = USUAL_REFRESH_HZ
    held: float | None = None
    """The level at which targets stand still, as they do for a cue and for feedback."""
    values: Mapping[str, float] = MappingProxyType({})
    """The output of the feedback chains, by name."""
    cursor: tuple[int, int] = (0, 0)
    """In steps from the start."""
    seed: int = 0
    """Differs from one showing to the next, for what must come in a new order each time."""


class Canvas(Protocol):
    @property
    def size(self) -> Point:
        """The screen's width, and 1."""

    def rectangle(self, centre: Point, size: Point, colour: Rgb) -> None:
        """Fill a rectangle."""

    def outline(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        """Draw a rectangle's edge."""

    def ellipse(self, centre: Point, size: Point, colour: Rgb) -> None:
        """Fill an ellipse."""

    def ring(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        """Draw an ellipse's edge."""

    def polygon(self, corners: Sequence[Point], colour: Rgb) -> None:
        """Fill the shape between the corners."""

    def checkerboard(self, centre: Point, size: Point, rows: int, first: Rgb, second: Rgb) -> None:
        """Fill a rectangle with checks of two colours."""

    def text(self, text: str, centre: Point, height: float, colour: Rgb, room: Point | None = None) -> Point:
        """Wrap the text, shrink it until it fits `room` or else the screen, and give the size that it takes."""

    def image(self, file: str, centre: Point, room: Point, tint: Rgb) -> None:
        """Fit the picture into `room`, keeping its proportions."""


def shade(colour: Rgb, luminance: float) -> Rgb:
    """The pixel value that gives off this share of the colour's light."""
    scale = luminance ** (1 / GAMMA)
    return round(colour[0] * scale), round(colour[1] * scale), round(colour[2] * scale)
