"""What a kind of stimulus needs in order to draw."""

from runner.core.canvas import Canvas, Moment, Point, Rgb

__all__ = ["GAMMA", "Canvas", "Moment", "Point", "Rgb", "shade"]

GAMMA = 2.2


def shade(colour: Rgb, luminance: float) -> Rgb:
    """The pixel value that gives off this share of the colour's light."""
    scale = luminance ** (1 / GAMMA)
    return round(colour[0] * scale), round(colour[1] * scale), round(colour[2] * scale)
