"""The base of every stimulus that is drawn."""

from abc import abstractmethod

from runner.core.canvas import Canvas, Moment, Point, Rgb, shade
from runner.protocols.stimulus import Stimulus
from runner.stimuli.tracing import Tracing
from runner.stimuli.values import Colour, Position, Share, in_words, rgb


class Visual(Stimulus):
    position: Position = (0.0, 0.0)
    """Its centre as `[x, y]`, in screen heights from the middle with y up; or a name such as `left` or `top-right`."""
    colour: Colour = "white"
    """A name such as `red`, or a code in quotes such as `'#ff8800'`."""
    brightness: Share = 1.0
    """The share of the colour's full light, such as `20%`."""

    @property
    def ink(self) -> Rgb:
        """The pixel value of its colour at its brightness."""
        return shade(rgb(self.colour), self.brightness)

    @property
    def cue_centre(self) -> Point:
        return self.position

    def appearance(self) -> dict[str, str]:
        size = getattr(self, "size", None)
        return {
            "colour": self.colour,
            "brightness": f"at {100 * self.brightness:.3g}% brightness" if self.brightness < 1 else "",
            "size": f"size {in_words(size)}" if isinstance(size, float | tuple) else "",
            "position": f"at [{in_words(self.position, ', ')}]" if any(self.position) else "",
        }

    @abstractmethod
    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        """Draw one frame, and give the size taken around `position`, which a cue encloses."""

    def light_at(self, moment: Moment) -> float:
        tracing = Tracing()
        return tracing.mean_light(self.draw(tracing, moment))

    def level_at(self, moment: Moment) -> float:
        return min(self.light_at(moment) / self.brightness, 1.0) if self.brightness else 0.0
