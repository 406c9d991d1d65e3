"""A protocol's chains, run on the live signal to drive bars and tones."""

from collections.abc import Mapping

import numpy as np

from runner.acquisition.live_signal import LiveSignal
from runner.core.arrays import FloatArray
from runner.core.channels import pick_channels
from runner.display.commands import Live
from runner.dsp.chain import Chain, ChainSpec


class Feedback:
    """Every chain runs all the time, so that it has settled when its trial begins."""

    def __init__(self, specs: Mapping[str, ChainSpec], live_signal: LiveSignal) -> None:
        self._chains = {name: Chain(spec, live_signal.rate_hz) for name, spec in specs.items()}
        first = next(iter(live_signal.signal_rows), 0)
        self._rows = {
            name: pick_channels([spec.channel], live_signal.channels)[0] if spec.channel else first
            for name, spec in specs.items()
        }
        self.push(live_signal.latest(10)[0])

    def push(self, samples: FloatArray) -> None:
        for name, chain in self._chains.items():
            chain.process(samples[self._rows[name]])

    def live(self, names: tuple[str, ...]) -> Live:
        chains = {name: self._chains[name] for name in names}
        return Live(
            values={name: float(np.nan_to_num(chain.value)) for name, chain in chains.items()},
            tones_hz={name: chain.tone_hz for name, chain in chains.items() if chain.tone_hz},
        )
