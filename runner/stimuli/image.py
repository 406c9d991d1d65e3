"""A picture from a file, or from a folder."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from runner.core.canvas import Canvas, Moment, Point
from runner.stimuli.values import Size, in_words
from runner.stimuli.visual import Visual


class Image(Visual):
    """A picture. A `colour` other than white tints it."""

    show: Literal["image"] = "image"
    file: str = ""
    """A PNG, JPEG, BMP, GIF, WebP or SVG file, by its path from the protocol's folder."""
    folder: str | None = Field(None, min_length=1)
    """In place of `file`: each trial shows one of its pictures. None is repeated until all have been shown."""
    size: Size = (0.6, 0.6)
    """The box that it is fitted into, in screen heights: one number, or `[width, height]`."""

    @model_validator(mode="after")
    def _has_picture(self) -> Self:
        if not self.file and not self.folder:
            raise ValueError("An image needs a `file`. Add one, or a `folder` of pictures.")
        return self

    @property
    def picture_folder(self) -> str | None:
        return self.folder

    def with_picture(self, file: str) -> "Image":
        return self.model_copy(update={"file": file})

    def files(self) -> dict[str, str]:
        return {"folder" if self.folder else "file": self.file}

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
        return f"a picture from {self.folder}" if self.folder else f"image {self.file}"

    def appearance(self) -> dict[str, str]:
        tint = "" if self.colour == "white" else f"tinted {self.colour}"
        return super().appearance() | {"colour": tint, "size": f"fitted into {in_words(self.size)}"}
