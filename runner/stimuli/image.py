"""A picture from a file."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from runner.stimuli.canvas import Canvas, Moment, Point
from runner.stimuli.values import Size
from runner.stimuli.visual import Visual


class Image(Visual):
    """A picture. A `colour` other than white tints it."""

    show: Literal["image"] = "image"
    file: str = Field(min_length=1)
    """A PNG, JPEG, BMP, GIF, WebP or SVG file, by its path from the protocol's folder."""
    size: Size = (0.6, 0.6)
    """The box that it is fitted into, in screen heights: one number, or `[width, height]`."""

    def files(self) -> dict[str, str]:
        return {"file": self.file}

    def file_fault(self, path: Path) -> tuple[str, str] | None:
        from PIL import Image as Picture

        try:
            if path.suffix.lower() != ".svg":
                Picture.open(path).close()
        except (OSError, ValueError, SyntaxError, Picture.DecompressionBombError):
            return f"{self.file} is not a picture that can be shown.", "Save it again as PNG or JPEG."
        return None

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        canvas.image(self.file, self.position, self.size, self.ink)
        return self.size

    def describe(self) -> str:
        return f"image {self.file}"
