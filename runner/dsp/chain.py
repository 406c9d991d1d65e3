"""A chain of processing blocks, each feeding the next. It gives the same output however the stream is cut."""

from typing import Any

import numpy as np
from pydantic import Field, ValidationError

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.models import Options
from runner.dsp.blocks.block import AnyBlock, Block, Processor

_LARGEST = 1e100
"""Outputs are held below this, so that no run of squares and gains can leave an infinity in a filter's state."""

ChainFault = tuple[tuple[str | int, ...], str, str]
"""The path to the key at fault, such as `("blocks", 2, "high")`, the cause and the fix."""


class ChainSpec(Options):
    channel: str | None = None
    """The input; by default the first named channel."""
    blocks: tuple[AnyBlock, ...] = Field(min_length=1, max_length=64)
    """Each feeds the next, and the last gives the chain's output."""

    def faults(self, rate_hz: float) -> list[ChainFault]:
        """Why it cannot work at this sampling rate."""
        return [
            (("blocks", index, key), cause, fix)
            for index, block in enumerate(self.blocks)
            for key, cause, fix in block.faults(rate_hz)
        ]


class Chain:
    """A chain at work. It keeps the last `history_s` of every block's input.

    When a block is switched or tuned, it and those after it work through that history again, so the change shows at
    once and no filter starts from nothing.
    """

    def __init__(self, spec: ChainSpec, rate_hz: float, history_s: float = 10.0) -> None:
        self.rate_hz = rate_hz
        self._kept = max(1, round(history_s * rate_hz))
        self._last_input = 0.0
        self._signals = [np.empty(0) for _ in range(len(spec.blocks) + 1)]
        self._processors: list[Processor] = []
        self._restart(spec, 0)

    def process(self, samples: FloatArray) -> FloatArray:
        """The output for the next samples of the input. A missing sample (NaN) repeats the one before."""
        if len(samples) == 0:
            return np.empty(0)
        signal = self._hold_over_gaps(np.asarray(samples, dtype=np.float64))
        self._keep(0, signal)
        return self._run(signal, 0)

    @property
    def value(self) -> float:
        """The latest output."""
        return self.value_after(len(self.spec.blocks) - 1)

    @property
    def tone_hz(self) -> float | None:
        """The pitch of the last tone that sounds now."""
        pitches = [
            block.tone_hz(self.value_after(index)) for index, block in enumerate(self.spec.blocks) if block.can_sound
        ]
        return next(filter(None, reversed(pitches)), None) if len(self._signals[0]) else None

    def output_after(self, index: int) -> FloatArray:
        """The history of a block's output. Index -1 is the chain's input."""
        return self._signals[index + 1]

    def value_after(self, index: int) -> float:
        output = self.output_after(index)
        return float(output[-1]) if len(output) else 0.0

    def switch(self, index: int, enabled: bool) -> None:
        self.tune(index, enabled=enabled)

    def tune(self, index: int, **settings: Any) -> None:
        """Change a block's settings. If they are wrong, it raises `InputError` and changes nothing."""
        blocks = list(self.spec.blocks)
        try:
            blocks[index] = type(blocks[index]).model_validate(blocks[index].model_dump() | settings)
        except ValidationError as error:
            raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        self._restart(self.spec.model_copy(update={"blocks": tuple(blocks)}), index)

    def _restart(self, spec: ChainSpec, first: int) -> None:
        for _, cause, fix in spec.faults(self.rate_hz):
            raise InputError(cause, fix)
        self.spec = spec
        self._processors[first:] = [self._start(block) for block in spec.blocks[first:]]
        self._signals[first + 1 :] = [np.empty(0) for _ in spec.blocks[first:]]
        if len(self._signals[first]):
            self._run(self._signals[first], first)

    def _start(self, block: Block) -> Processor:
        return block.start(self.rate_hz) if block.enabled else lambda samples: samples

    def _run(self, signal: FloatArray, first: int) -> FloatArray:
        with np.errstate(over="ignore"):
            for index in range(first, len(self._processors)):
                signal = np.clip(self._processors[index](signal), -_LARGEST, _LARGEST)
                self._keep(index + 1, signal)
        return signal

    def _keep(self, stage: int, signal: FloatArray) -> None:
        self._signals[stage] = np.concatenate((self._signals[stage], signal))[-self._kept :]

    def _hold_over_gaps(self, samples: FloatArray) -> FloatArray:
        padded = np.concatenate(([self._last_input], samples))
        latest_known = np.maximum.accumulate(np.where(np.isfinite(padded), np.arange(len(padded)), 0))
        held = np.clip(padded[latest_known[1:]], -_LARGEST, _LARGEST)
        self._last_input = float(held[-1])
        return held
