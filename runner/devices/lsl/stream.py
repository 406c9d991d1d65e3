"""An amplifier that some other program publishes over Lab Streaming Layer."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.channels import asked_inputs, channel_kind, is_electrode
from runner.core.clock import to_ns
from runner.core.errors import InputError, RunnerError
from runner.core.recording import SIGNAL_KINDS
from runner.core.stream import Chunk, DeviceInfo
from runner.devices import muse, openbci
from runner.devices.device import Device, DeviceContext, DeviceLost, Found
from runner.devices.lsl.library import load_pylsl
from runner.devices.lsl.search import answers_to, description_of, identity, sampled_streams, spec_of
from runner.devices.lsl.senders import OpenBciGuiStream, stream_for
from runner.devices.lsl.stamps import StampedStream, is_on_lsl_clock
from runner.formats.channel_names import distinct_names, stream_scale

NO_SEARCH = "EEGRUN_NO_NETWORK_SEARCH"
"""The environment variable that keeps `discover` off the network."""

_SEARCH_S, _SEARCHES = 1.0, 3
_ANSWER_S = 3.0
_WAIT_S, _GATHER_S = 0.03, 0.015
_PAUSE_S, _SILENCE_S = 0.6, 2.0
_GUI_WARNING = (
    "OpenBCI's GUI does not pass on which samples were lost, so losses under 0.2 s go uncounted. "
    "With brainflow:BOARD each is counted."
)


class LslStream(Device):
    """`NAME`, or `NAME@WHICH` with the source ID or the host where two streams share a name."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(argument, context)
        self._lsl: Any = None
        self._inlet: Any = None
        self._source: Any = None
        self._watcher: Any = None
        self._rows: list[int] = []
        self._scales: FloatArray = np.empty(0)
        self._stream = StampedStream()
        self._waiting: list[Chunk] = []
        self._heard_s = 0.0

    @classmethod
    def discover(cls) -> list[Found]:
        if os.environ.get(NO_SEARCH):
            return []
        streams = sampled_streams(load_pylsl("Searching for LSL streams"), _SEARCH_S)
        return [Found(spec_of(stream, streams), description_of(stream)) for stream in streams]

    def open(self) -> DeviceInfo:
        self.close()
        self._lsl = load_pylsl("An LSL stream")
        source = self._resolve()
        # Recovery would wait for ever for a sender that comes back with another source ID.
        self._inlet = self._lsl.StreamInlet(source, recover=False)
        self._stream = stream_for(source.name(), source.source_id(), source.nominal_srate())
        try:
            self._inlet.open_stream(_ANSWER_S)
            described = self._inlet.info(_ANSWER_S)
            self._stream.correction_s = self._inlet.time_correction(_ANSWER_S)
            labels, units, types = _channels(described)
            self._rows = self._choose_rows(labels)
            self._scales = np.array([stream_scale(units[row]) for row in self._rows])[:, None]
            names = [labels[row] for row in self._rows]
            aux_row = None if self._source else self._scored_muse_aux(names)
            rate_hz, warnings = self._first_samples(source.nominal_srate(), aux_row is not None)
        except (RuntimeError, DeviceLost) as error:
            self.close()
            raise RunnerError(
                "The stream is announced, but no samples come from it.",
                "Start the recording in the program that sends it, and let that program through the firewall.",
                self.argument,
            ) from error
        except BaseException:
            self.close()
            raise
        self._source = source
        if not all(units[row] for row in self._rows):
            warnings.append("The stream does not state its unit, so its values are taken as µV.")
        if aux_row is not None:
            signal = np.concatenate([np.empty(0), *(chunk.values[aux_row] for chunk in self._waiting)])
            warnings += muse.aux_warnings(names[aux_row], signal)
        if is_gui := isinstance(self._stream, OpenBciGuiStream):
            warnings.append(_GUI_WARNING)
        return DeviceInfo(
            model=f"LSL {source.name()}",
            rate_hz=rate_hz,
            inputs=len(names),
            channels=distinct_names(names) if any(names) else None,
            manufacturer=described.desc().child("acquisition").child_value("manufacturer") or None,
            counter_wrap=self._stream.counter_wrap,
            serial_bytes_per_s=openbci.CYTON_BYTES_PER_S if is_gui else None,
            other_inputs=tuple(
                index for index, row in enumerate(self._rows) if _is_other(labels[row], units[row], types[row])
            ),
            warnings=tuple(warnings),
        )

    def read(self) -> list[Chunk]:
        if not self._waiting:
            self._pull()
        chunks, self._waiting = self._waiting, []
        return chunks

    def close(self) -> list[Chunk]:
        if self._inlet is None:
            return []
        chunks, self._waiting = self._waiting + self._on_our_clock(self._stream.flush()), []
        self._inlet.close_stream()
        self._inlet = self._watcher = None
        return chunks

    def _choose_rows(self, labels: Sequence[str]) -> list[int]:
        return list(range(len(labels)))

    def _scored_muse_aux(self, names: Sequence[str]) -> int | None:
        asked = asked_inputs(self.context.channels)
        if "TP9" not in names or (asked and not any(map(muse.is_aux, asked))):
            return None
        return next((row for row, name in enumerate(names) if muse.is_aux(name)), None)

    def _lost_before(self, samples: FloatArray) -> IntArray | None:
        """The loss before each of (channels, samples), where the stream has a counter."""
        return None

    def _missing(self, streams: Sequence[Any]) -> RunnerError:
        others = ", ".join(spec_of(stream, streams) for stream in streams)
        fix = "Start the program that sends it. Both computers must be on one network, with the firewall open."
        cause = f"No LSL stream `{self.argument}` was found." if self.argument else "No LSL stream was found."
        return InputError(cause, f"On the air: {others}." if others else fix)

    def _resolve(self) -> Any:
        before = self._source
        for attempt in range(2 if before else _SEARCHES):
            if before and attempt == 0 and "'" not in before.name():  # The quick way ends with the first answer.
                streams = self._lsl.resolve_byprop("name", before.name(), 1, _SEARCH_S)
            else:
                streams = sampled_streams(self._lsl, _SEARCH_S)
            found = [stream for stream in streams if answers_to(stream, self.argument)]
            if before:  # Never go on with a namesake on another computer, which is another subject.
                found = [one for one in found if identity(one) == identity(before)]
                found = [one for one in found if one.source_id() == before.source_id()] or found
            if len(found) > 1:
                choices = ", ".join(spec_of(stream, streams) for stream in found)
                raise InputError(f"{len(found)} LSL streams fit `lsl:{self.argument}`.", f"Choose from: {choices}.")
            if found:
                return found[0]
        raise self._missing(streams)

    def _first_samples(self, nominal_hz: float, are_judged: bool) -> tuple[float, list[str]]:
        """Wait for samples, and for a second of them if they are to be judged or their rate has to be measured."""
        stamps_s: list[float] = []
        start_s = self._heard_s = self._lsl.local_clock()
        while len(stamps_s) < 2 or ((are_judged or not nominal_hz) and stamps_s[-1] - stamps_s[0] < 1):
            if self._lsl.local_clock() - start_s > _ANSWER_S:
                raise DeviceLost("No samples came.")
            stamps_s += self._pull()
        warnings = []
        if not is_on_lsl_clock(self._lsl.local_clock() - stamps_s[-1] - self._stream.correction_s):
            warnings.append("The sender's timestamps are not on LSL's clock, so samples are timed by their arrival.")
        if not nominal_hz:
            nominal_hz = (len(stamps_s) - 1) / (stamps_s[-1] - stamps_s[0])
            warnings.append(f"The stream states no rate, and sends about {nominal_hz:.0f} samples a second.")
        return nominal_hz, warnings

    def _pull(self) -> list[float]:
        """Add what has arrived to the waiting chunks, and give its stamps."""
        samples, stamps_s, arrivals_s, is_lost = list[list[float]](), list[float](), list[float](), False
        now_s = self._lsl.local_clock
        until_s = now_s() + _WAIT_S
        try:
            # One by one, since a chunk is dropped whole if the sender stops while it is pulled.
            while (pulled := self._inlet.pull_sample(max(0.0, until_s - now_s())))[0] is not None:
                until_s = until_s if samples else now_s() + _GATHER_S
                samples.append(pulled[0])
                stamps_s.append(pulled[1])
                arrivals_s.append(now_s())
                if now_s() > until_s + _WAIT_S:
                    break
            self._stream.correction_s = self._inlet.time_correction(0.0)
        except self._lsl.util.TimeoutError:
            pass
        except self._lsl.util.LostError:
            is_lost = True
        if samples:
            self._heard_s, self._watcher = now_s(), None
            values = np.array(samples, float).T
            chunks = self._stream.add(
                values[self._rows] * self._scales, np.array(stamps_s), np.array(arrivals_s), self._lost_before(values)
            )
            self._waiting += self._on_our_clock(chunks)
        elif is_lost or self._is_replaced():
            fix = "Start it again in the program that sends it. The recording goes on as soon as it is back."
            raise DeviceLost("The LSL stream has ended.", fix, self.argument)
        elif now_s() - self._heard_s > _PAUSE_S:
            self._waiting += self._on_our_clock(self._stream.flush())
        return stamps_s

    def _is_replaced(self) -> bool:
        """A sender that lost power or network says no goodbye: it shows only as a new stream of its name."""
        if self._source is None or self._lsl.local_clock() - self._heard_s < _SILENCE_S:
            return False
        self._watcher = self._watcher or self._lsl.ContinuousResolver(forget_after=_SILENCE_S)
        uids = {one.uid() for one in self._watcher.results() if one.name() == self._source.name()}
        return bool(uids) and self._source.uid() not in uids

    def _on_our_clock(self, chunks: list[Chunk]) -> list[Chunk]:
        # LSL's clock is read first, so that a pause between the two makes a sample late, and never early.
        ahead_ns = -to_ns(self._lsl.local_clock()) + self.context.clock.now_ns()
        return [replace(chunk, time_ns=chunk.time_ns + ahead_ns) for chunk in chunks]


def _channels(described: Any) -> list[list[str]]:
    """Labels, units and types; empty where the stream gives none."""
    channels = []
    channel = described.desc().child("channels").child("channel")
    while not channel.empty():
        channels.append(channel)
        channel = channel.next_sibling("channel")
    count = described.channel_count()
    return [
        [one.child_value(key).strip() for one in channels] if len(channels) == count else [""] * count
        for key in ("label", "unit", "type")
    ]


def _is_other(label: str, unit: str, stated_type: str) -> bool:
    is_time = unit.casefold() in ("s", "ms", "seconds", "milliseconds")
    return not is_electrode(label) and (is_time or channel_kind(stated_type) not in SIGNAL_KINDS)
