"""Emotiv headsets, through the LSL outlet of EmotivPRO."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.channels import find_channel, is_electrode
from runner.core.errors import InputError, RunnerError
from runner.core.stream import DeviceInfo
from runner.devices.device import DeviceContext, Found
from runner.devices.lsl.search import EMOTIV_STREAM
from runner.devices.lsl.stream import LslStream
from runner.formats.channel_names import EPOC_CHANNELS

_WRAPS = (128, 129, 256)


class Emotiv(LslStream):
    """`emotiv`, or `emotiv:WHICH` with the source ID or the host where two are on the air."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(f"{EMOTIV_STREAM}@{argument}" if argument else EMOTIV_STREAM, context)
        self._counter_row: int | None = None
        self._last_counter: int | None = None
        self._highest_counter = 0

    @classmethod
    def discover(cls) -> list[Found]:
        return []  # The search for LSL streams lists it.

    def describe(self) -> DeviceInfo:
        return DeviceInfo(
            model="Emotiv EPOC", manufacturer="Emotiv", rate_hz=128, inputs=len(EPOC_CHANNELS), channels=EPOC_CHANNELS
        )

    def open(self) -> DeviceInfo:
        self._last_counter = None
        info = super().open()
        warnings = tuple(warning for warning in info.warnings if "unit" not in warning)
        model = "Emotiv EPOC" if info.inputs == len(EPOC_CHANNELS) else "Emotiv"
        return info.model_copy(update={"model": model, "manufacturer": "Emotiv", "warnings": warnings})

    def _missing(self, streams: Sequence[Any]) -> RunnerError:
        return InputError(
            f"The LSL stream {self.argument} of EmotivPRO was not found.",
            "Raw EEG needs an EmotivPRO licence. In EmotivPRO, connect the headset, open Settings, "
            "Lab Streaming Layer, Outlet, and start the EEG stream.",
        )

    def _choose_rows(self, labels: Sequence[str]) -> list[int]:
        """The stream types its timestamp, counter and markers as EEG too."""
        self._counter_row = find_channel("Counter", labels)
        if rows := [row for row, label in enumerate(labels) if is_electrode(label)]:
            return rows
        raise RunnerError("The stream names no electrodes.", f"Use lsl:{self.argument} with --channels.", self.argument)

    def _lost_before(self, samples: FloatArray) -> IntArray | None:
        if self._counter_row is None:
            return None
        counters = np.nan_to_num(samples[self._counter_row]).astype(np.int64)
        steps = np.diff(counters, prepend=counters[0] - 1 if self._last_counter is None else self._last_counter)
        self._last_counter = int(counters[-1])
        # Where it wraps depends on the model and the rate.
        self._highest_counter = max(self._highest_counter, int(counters.max()))
        wrap = next((wrap for wrap in _WRAPS if wrap > self._highest_counter), self._highest_counter + 1)
        return np.asarray(np.maximum(steps % wrap - 1, 0))
