"""A light that follows a binary code, for c-VEP."""

from functools import cache
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from runner.core.canvas import Moment
from runner.core.quantities import Hertz
from runner.dsp import codes
from runner.protocols.stimulus import Target
from runner.stimuli.flashing import Flashing

_USUAL_BIT_RATE_HZ = 60
_USUAL_LENGTH = 63
# Systems state 59.94 Hz as 59 or as 60.
_RATE_TOLERANCE = 0.02


@cache
def _family(name: str | None, length: int) -> list[str]:
    return codes.gold_codes(length) if name == "gold" else [codes.m_sequence(length)]


@cache
def _cycle(bits: str | None, family: str | None, length: int | None, member: int, modulate: bool, shift: int) -> str:
    code = bits or _family(family, length or _USUAL_LENGTH)[member - 1]
    return codes.shift(codes.modulate(code) if modulate else code, shift)


class Code(Flashing):
    """A light that repeats a code of light and dark bits. By default it is an m-sequence of 63 bits."""

    show: Literal["code"] = "code"
    bits: str | None = None
    """The code itself, such as `1110010`, in place of `family` and `length`."""
    family: Literal["m-sequence", "gold"] | None = None
    """Targets differ by `shift` in an m-sequence, the default, and by `member` in a family of Gold codes."""
    length: int | None = None
    """Bits in a cycle: 7, 15, 31, 63 (the default), 127 and so on up to 2047. Gold codes lack 7, 15 and 255."""
    member: int = Field(default=1, ge=1)
    """Which of the Gold codes, from 1."""
    modulate: bool = False
    """Show each bit as a change, so that the code is twice as long and has only short flashes."""
    shift: int = 0
    """Delay the code by this many bits."""
    bit_rate: Hertz | None = Field(default=None, ge=0.1)
    """Bits per second; a bit must last a whole number of frames. By default, as near to 60 as the screen allows."""
    exact: bool = True
    """With `false`, a screen that cannot show `bit_rate` takes the nearest rate that it can, and is not refused."""

    @field_validator("bits")
    @classmethod
    def _check_bits(cls, bits: str | None) -> str | None:
        if bits is not None and not codes.is_code(bits := "".join(bits.split())):
            raise ValueError("A code is made of 0 and 1, and has both. Write it as in `bits: 1110010`.")
        return bits

    @field_validator("length")
    @classmethod
    def _check_length(cls, length: int | None, known: ValidationInfo) -> int | None:
        if length is not None:
            _family(known.data.get("family"), length)
        return length

    @field_validator("member")
    @classmethod
    def _check_member(cls, member: int, known: ValidationInfo) -> int:
        if member == 1 or not {"family", "length"} <= known.data.keys():
            return member
        if known.data["family"] != "gold":
            raise ValueError("Only Gold codes have members. Add `family: gold`, or tell targets apart by `shift`.")
        if member > (length := known.data["length"] or _USUAL_LENGTH):
            raise ValueError(f"There are only {length} Gold codes of this length. Use a lower member or a longer code.")
        return member

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.bits and (self.family or self.length):
            raise ValueError("The code is given twice. Keep either `bits`, or `family` and `length`.")
        return self

    @property
    def cycle(self) -> str:
        """The bits as they are shown from the onset."""
        return _cycle(self.bits, self.family, self.length, self.member, self.modulate, self.shift)

    def frames_per_bit(self, refresh_hz: float) -> int:
        wanted_hz = self.bit_rate or _USUAL_BIT_RATE_HZ
        # Rounding the screen's rate first keeps 89.9 and 90.1 Hz from choosing differently.
        return max(1, round(round(refresh_hz) / wanted_hz))

    def target(self, refresh_hz: float) -> Target:
        return Target(code=self.cycle, bit_rate_hz=refresh_hz / self.frames_per_bit(refresh_hz))

    def faults(self, refresh_hz: float) -> list[tuple[str, str, str]]:
        frames = self.frames_per_bit(refresh_hz)
        if not self.exact or self.bit_rate is None or abs(refresh_hz / frames / self.bit_rate - 1) <= _RATE_TOLERANCE:
            return []
        fewer = max(1, int(refresh_hz / self.bit_rate))
        return [
            (
                "bit_rate",
                f"{self.bit_rate:g} bits a second cannot be shown on a {refresh_hz:.4g} Hz screen, "
                "as a bit lasts a whole number of frames.",
                f"Use {refresh_hz / fewer:.4g} or {refresh_hz / (fewer + 1):.4g}, or add `exact: false`.",
            )
        ]

    def level(self, moment: Moment) -> float:
        cycle = self.cycle
        return float(cycle[moment.frame // self.frames_per_bit(moment.refresh_hz) % len(cycle)] == "1")

    def describe(self) -> str:
        return f"{len(self.cycle)}-bit code" + (f" shifted by {self.shift}" if self.shift else "")
