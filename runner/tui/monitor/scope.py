"""The monitor's state: which channels are shown, their verdicts, and the chain that shapes them."""

from typing import Any

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import pick_channels
from runner.core.errors import InputError
from runner.core.mains import possible_mains_hz
from runner.core.recording import SIGNAL_KINDS
from runner.dsp import quality
from runner.dsp.chain import Chain, ChainSpec
from runner.dsp.filters import bridge_gaps
from runner.tui.monitor.sources import HISTORY_S, ScopeSource


def default_chain(rate_hz: float, mains_hz: float | None) -> ChainSpec:
    """From the raw signal to a tone that follows alpha, less any block that this rate is too slow for."""
    blocks = [
        {"block": "highpass", "frequency": 1},
        *({"block": "notch", "frequency": hz} for hz in possible_mains_hz(mains_hz)),
        {"block": "lowpass", "frequency": 40},
        {"block": "share", "low": 8, "high": 13},
        {"block": "smooth"},
        {"block": "tone", "frequency": 220, "up_to": 880, "enabled": False},
    ]
    spec = ChainSpec.model_validate({"blocks": blocks})
    return ChainSpec(blocks=tuple(block for block in spec.blocks if not block.faults(rate_hz)))


class Oscilloscope:
    def __init__(self, source: ScopeSource, mains_hz: float | None = None, spec: ChainSpec | None = None) -> None:
        self.source, self.mains_hz = source, mains_hz
        self.spec = spec or default_chain(source.rate_hz, mains_hz)
        for (_, index, key), cause, fix in self.spec.faults(source.rate_hz):
            raise InputError(cause, fix, f"`{key}` of the chain's block {int(index) + 1}")
        rows = range(len(source.channels))
        self.judged = [row for row in rows if source.kinds[row] in SIGNAL_KINDS] or list(rows)
        """The electrodes, or all inputs if none is named."""
        self.shown = set(self.judged)
        wanted = [self.spec.channel] if self.spec.channel else []
        self.selected = (pick_channels(wanted, source.channels, "The chain's `channel`") or self.judged)[0]
        """The channel of the one-channel views, and the input of the chain's tone."""
        self.compared: int | None = None
        filters = sum(block.block in ("highpass", "notch", "lowpass") for block in self.spec.blocks)
        self.watched = len(self.spec.blocks) - 1 if spec else filters - 1
        """The block whose output is shown; -1 is the chain's input."""
        self.shaped = spec is not None
        """Every view shows its channels after the watched block."""
        self.verdicts: dict[int, quality.Quality] = {}
        self._judged_at: int | None = None
        self._rate_hz = source.rate_hz
        self._chains: dict[int, tuple[Chain, int]] = {}
        if spec:
            self.chain()

    def advance(self) -> None:
        source = self.source
        source.advance()
        if abs(source.rate_hz / self._rate_hz - 1) > 0.002 and not self.spec.faults(source.rate_hz):
            self._rate_hz, self._chains = source.rate_hz, {}
        if self._judged_at is None or not 0 <= source.end - self._judged_at < source.rate_hz:
            self._judge()

    def _judge(self) -> None:
        source = self.source
        data = source.latest(round(quality.WINDOW_S * source.rate_hz))
        if data.shape[1] < 2 * source.rate_hz:
            self.verdicts, self._judged_at = {}, None
            return
        names = [source.channels[row] for row in self.judged]
        verdicts = quality.assess(data[self.judged], source.rate_hz, source.range_uv, self.mains_hz, names)
        self.verdicts, self._judged_at = dict(zip(self.judged, verdicts, strict=True)), source.end

    def select_next(self, direction: int) -> None:
        self.selected = (self.selected + direction) % len(self.source.channels)

    @property
    def pair(self) -> list[int]:
        """The selected channel and the one beside it: the pinned one, or else the next that is shown."""
        others = sorted(self.shown - {self.selected}, key=lambda row: (row < self.selected, row))
        return [self.selected, *(others[:1] if self.compared in (None, self.selected) else [self.compared])]

    @property
    def stage_name(self) -> str:
        return "input" if self.watched < 0 else f"after {self.watched + 1} {self.spec.blocks[self.watched].block}"

    @property
    def is_shaped(self) -> bool:
        return self.shaped and self.watched >= 0

    def signal(self, rows: list[int], seconds: float) -> FloatArray:
        """(rows, samples) as the views show them."""
        samples = round(seconds * self.source.rate_hz)
        if not self.is_shaped:
            return self.source.latest(samples)[rows]
        outputs = [self.chain(row).output_after(self.watched) for row in rows]
        samples = min([samples, *map(len, outputs)])
        return np.array([output[len(output) - samples :] for output in outputs]).reshape(len(rows), samples)

    def gapless(self, row: int, seconds: float) -> FloatArray:
        """One channel, fit for a spectrum."""
        return np.asarray(bridge_gaps(self.signal([row], seconds))[0])

    def chain(self, row: int | None = None) -> Chain:
        """A channel's chain, brought up to the present. After a jump it starts again on the history."""
        row, end = self.selected if row is None else row, self.source.end
        kept = round(HISTORY_S * self.source.rate_hz)
        chain, position = self._chains.get(row, (None, 0))
        # The other channels are only looked at, so they need no block after the watched one.
        blocks = self.spec.blocks[: None if row == self.selected else self.watched + 1]
        if chain is None or chain.spec.blocks != blocks or not 0 <= end - position < kept:
            chain, position = (
                Chain(self.spec.model_copy(update={"blocks": blocks}), self._rate_hz, HISTORY_S),
                end - kept,
            )
        if end > position:
            chain.process(self.source.latest(end - position)[row])
        self._chains[row] = chain, end
        return chain

    def tune(self, index: int, **settings: Any) -> None:
        """Raises `InputError`, and changes nothing, if the settings are wrong."""
        chain = self.chain()
        chain.tune(index, **settings)
        self.spec = chain.spec

    @property
    def tone_hz(self) -> float | None:
        if self.source.paused or self.source.alarms() or not any(block.can_sound for block in self.spec.blocks):
            return None
        return self.chain().tone_hz
