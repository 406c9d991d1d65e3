"""OpenBCI, Muse and the other boards that BrainFlow drives."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.clock import NS_PER_S, to_ns
from runner.core.errors import InputError, RunnerError, missing_extra, suggest
from runner.core.serial_port import usb_ports
from runner.core.stream import Chunk, DeviceInfo
from runner.devices.device import Device, DeviceContext, DeviceLost, Found

_POLL_S = 0.01
_FIRST_SAMPLES_S = 8.0
_TRIAL_SAMPLES = 40
_SILENCE_S = 4.0
_OLDEST_S = 1.0
_DONGLES = {(0x0403, 0x6015): "cyton", (0x2458, 0x0001): "ganglion"}
_NEED_PORT = re.compile(r"cyton(_daisy)?|ganglion|.*_bled|freeeeg\d+")


@dataclass(frozen=True)
class PacketCounter:
    """How a board numbers its packets."""

    wrap: int
    step: int = 1
    samples: int = 1
    """In each packet, all with its number."""

    @property
    def sample_wrap(self) -> int:
        return self.wrap // self.step * self.samples


_COUNTERS = {
    r"synthetic|cyton|cyton(_daisy)?_wifi": PacketCounter(256),
    r"cyton_daisy": PacketCounter(256, step=2),
    r"muse_(2|s|2016)(_bled)?": PacketCounter(1 << 16, samples=12),
    r"unicorn": PacketCounter(1 << 32),
}


class BrainFlowBoard(Device):
    """`BOARD`, `BOARD:PORT_OR_ADDRESS`, and after either any of BrainFlow's parameters as `,key=value`."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(argument, context)
        self._board: Any = None
        self._layout: dict[str, Any] = {}
        self._counter: PacketCounter | None = None
        self._last_packet = (-1, 0)
        """Its number, and how many of its samples have come."""
        self._waiting: list[Chunk] = []
        self._heard_ns = 0

    @classmethod
    def discover(cls) -> list[Found]:
        return [
            Found(f"brainflow:{board}:{port.name}", f"Perhaps an OpenBCI {board.title()}'s dongle: {port.description}")
            for port in usb_ports()
            if (board := _DONGLES.get(port.usb_id))
        ]

    def describe(self) -> DeviceInfo:
        name, _, parameters = parse_board(self.argument)
        return self._info(name, parameters)

    def open(self) -> DeviceInfo:
        self.close()
        library = _library()
        name, board_id, parameters = parse_board(self.argument)
        info = self._info(name, parameters)
        if _NEED_PORT.fullmatch(name) and not parameters.serial_port:
            fix = f"Write it as brainflow:{name}:/dev/ttyUSB0 or brainflow:{name}:COM3; `eegrun devices` lists ports."
            raise InputError(f"The board {name} needs the port of its dongle.", fix)
        try:
            self._board = library.BoardShim(board_id, parameters)
            self._board.prepare_session()
            self._board.start_stream()
            rows = self._first_rows()
        except BaseException as error:
            self.close()
            if not isinstance(error, library.BrainFlowError):
                raise
            raise RunnerError(
                f"The board cannot be started: {error}.",
                "Switch it on, check the port or address, and close any other program that uses it. "
                "On Linux a serial port needs the group `dialout`.",
                f"brainflow:{self.argument}",
            ) from error
        # Firmwares differ, so a counter is believed only if it is seen to count as expected.
        self._last_packet = (-1, 0)
        if self._counter and np.mean(np.diff(self._counters(rows, self._counter)) == 1) < 0.8:
            self._counter = None
        self._last_packet = (-1, 0)
        self._waiting = self._chunks(rows)
        return info.model_copy(update={"counter_wrap": self._counter and self._counter.sample_wrap})

    def read(self) -> list[Chunk]:
        if self._waiting:
            chunks, self._waiting = self._waiting, []
            return chunks
        clock = self.context.clock
        clock.sleep(_POLL_S)
        with suppress(_library().BrainFlowError):
            if chunks := self._chunks(self._board.get_board_data()):
                return chunks
        if clock.now_ns() - self._heard_ns > to_ns(_SILENCE_S):  # BrainFlow reports no loss of the link.
            raise DeviceLost("The board has stopped sending.", "Check its power and its dongle, and bring it nearer.")
        return []

    def close(self) -> list[Chunk]:
        chunks, self._waiting = self._waiting, []
        if self._board is not None:
            with suppress(_library().BrainFlowError):
                chunks += self._chunks(self._board.get_board_data())
            with suppress(_library().BrainFlowError):
                self._board.release_session()
        self._board = None
        return chunks

    def _info(self, name: str, parameters: Any) -> DeviceInfo:
        relayed = name in ("playback_file", "streaming")
        source = next((key for key, number in _boards().items() if number == parameters.master_board), None)
        if relayed and source is None:
            raise InputError(f"The board {name} passes on another's samples.", "Name that one: ,master_board=cyton")
        source = source if relayed and source else name
        self._layout = _library().BoardShim.get_board_descr(_boards()[source])
        if not self._layout.get("eeg_channels"):
            raise InputError(f"The board {source} has no EEG inputs.", "Choose an EEG board.")
        self._counter = next((one for pattern, one in _COUNTERS.items() if re.fullmatch(pattern, source)), None)
        names = tuple(self._layout["eeg_names"].split(",")) if "eeg_names" in self._layout else None
        wiring = "Its inputs are named as on OpenBCI's headset. If wired otherwise, rename them: --channels Fp1=Oz"
        return DeviceInfo(
            model=f"BrainFlow {source}",
            rate_hz=self._layout["sampling_rate"],
            inputs=len(self._layout["eeg_channels"]),
            channels=names if names and len(names) == len(self._layout["eeg_channels"]) else None,
            simulated="synthetic" in (name, source) or name == "playback_file",
            warnings=(wiring,) if names and source.startswith("cyton") else (),
        )

    def _first_rows(self) -> FloatArray:
        clock = self.context.clock
        deadline_ns = clock.now_ns() + to_ns(_FIRST_SAMPLES_S)
        while self._board.get_board_data_count() < _TRIAL_SAMPLES:
            if clock.now_ns() > deadline_ns:
                raise RunnerError(
                    "The board connected, but sends no samples.", "Switch it off and on.", f"brainflow:{self.argument}"
                )
            clock.sleep(_POLL_S)
        return np.asarray(self._board.get_board_data())

    def _chunks(self, rows: FloatArray) -> list[Chunk]:
        if not rows.size:
            return []
        clock = self.context.clock
        self._heard_ns = clock.now_ns()
        # BrainFlow stamps each arrival with the wall clock, which is finer than our polling unless it was just set.
        age_s = clock.wall_ns() / NS_PER_S - rows[self._layout["timestamp_channel"], -1]
        time_ns = self._heard_ns - (to_ns(age_s) if 0 < age_s < _OLDEST_S else 0)
        counters = self._counters(rows, self._counter) if self._counter else None
        return [Chunk(rows[self._layout["eeg_channels"]], time_ns, counters)]

    def _counters(self, rows: FloatArray, counter: PacketCounter) -> IntArray:
        packets = rows[self._layout["package_num_channel"]].astype(np.int64) // counter.step
        counters: IntArray = packets * counter.samples
        if counter.samples > 1:
            for index, packet in enumerate(packets.tolist()):
                within = self._last_packet[1] if packet == self._last_packet[0] else 0
                counters[index] += within
                self._last_packet = packet, within + 1
        return counters % counter.sample_wrap


def parse_board(argument: str) -> tuple[str, int, Any]:
    """The board's name and ID, and its `BrainFlowInputParams`."""
    first, *settings = (part.strip() for part in argument.split(","))
    word, address = [*re.split("[:@]", first, maxsplit=1), ""][:2]
    name = _board_name(word)
    parameters = _library().BrainFlowInputParams()
    if "=" in address:
        settings.insert(0, address)
    elif re.fullmatch(r"(?:[0-9a-f]{2}[:-]){5}[0-9a-f]{2}|[0-9a-f-]{36}", address, re.IGNORECASE):
        parameters.mac_address = address
    elif network := re.fullmatch(r"(\d+(?:\.\d+){3})(?::(\d+))?", address):
        parameters.ip_address, parameters.ip_port = network[1], int(network[2] or 0)
    elif re.match(r"/|\\\\|com\d+$", address, re.IGNORECASE):
        parameters.serial_port = address
    else:
        parameters.serial_number = address
    for setting in settings:
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in vars(parameters):
            raise InputError(f"BrainFlow has no parameter `{key}`.", suggest(key, vars(parameters)))
        if key == "master_board":
            parameters.master_board = _boards()[_board_name(value)]
        elif isinstance(getattr(parameters, key), str):
            setattr(parameters, key, value)
        elif value.isdecimal():
            setattr(parameters, key, int(value))
        else:
            raise InputError(f"BrainFlow's `{key}` is a whole number, not `{value}`.", f"Write it as {key}=5.")
    return name, _boards()[name], parameters


def _board_name(word: str) -> str:
    def plain(name: str) -> str:
        return re.sub(r"board|[\s_-]", "", name.casefold())

    for name, number in _boards().items():
        if plain(word) == plain(name) or word.strip() == str(number):
            return name
    if not word.strip():
        raise InputError("`brainflow` needs its board.", "Write it as brainflow:cyton:COM3 or brainflow:muse_2.")
    raise InputError(f"BrainFlow has no board `{word}`.", suggest(word, _boards()))


def _boards() -> dict[str, int]:
    members = _library().BoardIds.__members__.items()
    return {name.lower().replace("_board", ""): board.value for name, board in members if name != "NO_BOARD"}


def _library() -> Any:
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise missing_extra("brainflow", "A BrainFlow board") from error
    board_shim.BoardShim.disable_board_logger()
    return board_shim
