"""Nothing at all."""

from typing import Literal

from runner.protocols.stimulus import Stimulus


class Blank(Stimulus):
    """Only the background."""

    show: Literal["blank"] = "blank"

    @property
    def needs_screen(self) -> bool:
        return False

    def describe(self) -> str:
        return "blank screen"
