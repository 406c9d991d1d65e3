"""A board that BrainFlow drives."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.channels import asked_inputs, find_channel
from runner.core.clock import to_ns
from runner.core.errors import InputError, RunnerError
from runner.core.serial_port import usb_ports
from runner.core.stream import Chunk, DeviceInfo
from runner.devices import muse, openbci
from runner.devices.brainflow import cyton
from runner.devices.brainflow.counters import GANGLION_2, GANGLION_3, PacketCounter, SampleCounter, find_counter
from runner.devices.brainflow.spec import board_ids, load_brainflow, parse_board
from runner.devices.device import Device, DeviceContext, DeviceLost, Found

_POLL_S = 0.01
_FIRST_SAMPLES_S = 8.0
_FEWEST_SAMPLES = 40
_SILENCE_S = 4.0
_DONGLES = {(0x0403, 0x6015): "cyton", (0x2458, 0x0001): "ganglion"}
_NEED_PORT = re.compile(r"cyton(_daisy)?|ganglion|.*_bled|freeeeg\d+")
_CYTONS = ("cyton", "cyton_daisy")
_MUSE = re.compile(r"muse_(2|s|2016)(_bled)?")
_MUSE_AUX_PRESET = "p50"
_STUDIED_S = {"ganglion": 2.0, "ganglion_native": 2.0, "cyton": 0.6, "crown": 1.0, "notion_1": 1.0, "notion_2": 1.0}
"""How much of its signal shows a board's firmware, its Daisy or its way of counting."""

_WIRING = "Its inputs are named as on OpenBCI's headset. If wired otherwise, rename them: --channels Fp1=Oz"
_OLD_GANGLION = (
    "This Ganglion has firmware 2, which sends differences: a lost packet shifts the signal for up to a second. "
    "Firmware 3 has no such fault."
)


class BrainFlowBoard(Device):
    """`BOARD`, `BOARD:PORT_OR_ADDRESS`, and after either any of BrainFlow's parameters as `,key=value`."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(argument, context)
        self._board: Any = None
        self._source = ""
        """The board that takes the samples, which another may pass on."""
        self._rows: list[int] = []
        self._packet_row = 0
        self._studied: DeviceInfo | None = None
        self._packet_counter: PacketCounter | None = None
        self._counter: SampleCounter | None = None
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
        relayed = name in ("playback_file", "streaming")
        master = next((key for key, number in board_ids().items() if number == parameters.master_board), None)
        if relayed and master is None:
            raise InputError(f"The board {name} passes on another's samples.", "Name that one: ,master_board=cyton")
        self._source = source = master if relayed and master else name
        layout = load_brainflow().BoardShim.get_board_descr(board_ids()[source])
        if not layout.get("eeg_channels"):
            raise InputError(f"The board {source} has no EEG inputs.", "Choose an EEG board.")
        self._rows, self._packet_row = list(layout["eeg_channels"]), layout.get("package_num_channel", 0)
        names = layout["eeg_names"].split(",") if "eeg_names" in layout else []
        # AUX takes room on the radio link and is usually empty, so it is left off unless more is asked for.
        wants_more = any(find_channel(asked, names) is None for asked in asked_inputs(self.context.channels))
        if wants_more and _MUSE.fullmatch(source) and "other_channels" in layout:
            self._rows.append(layout["other_channels"][0])
            names.append(muse.AUX)
        return DeviceInfo(
            model=f"BrainFlow {source}",
            rate_hz=layout["sampling_rate"],
            inputs=len(self._rows),
            channels=tuple(names) if len(names) == len(self._rows) else None,
            range_uv=muse.RANGE_UV if _MUSE.fullmatch(source) else openbci.RANGES_UV.get(source.partition("_")[0]),
            serial_bytes_per_s=openbci.CYTON_BYTES_PER_S if name in _CYTONS else None,
            simulated="synthetic" in (name, source) or name == "playback_file",
            warnings=(_WIRING,) if names and source.startswith("cyton") else (),
        )

    def open(self) -> DeviceInfo:
        self.close()
        library, info = load_brainflow(), self.describe()
        name, board_id, parameters = parse_board(self.argument)
        if _NEED_PORT.fullmatch(name) and not parameters.serial_port:
            fix = f"Write it as brainflow:{name}:/dev/ttyUSB0 or brainflow:{name}:COM3; `eegrun devices` lists ports."
            native = " With the computer's own Bluetooth, use brainflow:ganglion_native." if name == "ganglion" else ""
            raise InputError(f"The board {name} needs the port of its dongle.", fix + native)
        has_aux = muse.AUX in (info.channels or ())
        banner = cyton.read_banner(parameters.serial_port) if name in _CYTONS and not self._studied else ""
        try:
            self._board = library.BoardShim(board_id, parameters)
            self._board.prepare_session()
            if has_aux and name == self._source:
                self._board.config_board(_MUSE_AUX_PRESET)
            self._board.start_stream()
            rows = self._first_rows(0.0 if self._studied else 1.0 if has_aux else _STUDIED_S.get(self._source, 0.0))
            # A board that comes back is the same one, and every moment until then is lost.
            if not self._studied:
                found = cyton.check_daisy(name, parameters.serial_port, banner, rows[self._rows], self._packets(rows))
                found += muse.aux_warnings(muse.AUX, rows[self._rows[-1]]) if has_aux else []
                self._studied = self._with_counter(info, rows, found)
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
        self._counter = SampleCounter(self._packet_counter) if self._packet_counter else None
        self._waiting = self._chunks(rows)
        return self._studied

    def read(self) -> list[Chunk]:
        if self._waiting:
            chunks, self._waiting = self._waiting, []
            return chunks
        clock = self.context.clock
        clock.sleep(_POLL_S)
        with suppress(load_brainflow().BrainFlowError):
            if chunks := self._chunks(self._board.get_board_data()):
                return chunks
        if clock.now_ns() - self._heard_ns > to_ns(_SILENCE_S):  # BrainFlow reports no loss of the link.
            raise DeviceLost("The board has stopped sending.", "Check its power and its dongle, and bring it nearer.")
        return []

    def close(self) -> list[Chunk]:
        chunks, self._waiting = self._waiting, []
        if self._board is not None:
            with suppress(load_brainflow().BrainFlowError):
                chunks += self._chunks(self._board.get_board_data())
            with suppress(load_brainflow().BrainFlowError):
                self._board.release_session()
        self._board = None
        return chunks

    def _with_counter(self, info: DeviceInfo, rows: FloatArray, warnings: list[str]) -> DeviceInfo:
        self._packet_counter = counter = find_counter(self._source, self._packets(rows))
        firmware = " (firmware 2)" if counter is GANGLION_2 else " (firmware 3)" if counter is GANGLION_3 else ""
        update = {
            "model": info.model + firmware,
            "counter_wrap": counter and counter.sample_wrap,
            "warnings": (*info.warnings, *warnings, *([_OLD_GANGLION] if counter is GANGLION_2 else [])),
        }
        return info.model_copy(update=update)

    def _first_rows(self, further_s: float) -> FloatArray:
        clock = self.context.clock
        deadline_ns = clock.now_ns() + to_ns(_FIRST_SAMPLES_S)
        while self._board.get_board_data_count() < _FEWEST_SAMPLES:
            if clock.now_ns() > deadline_ns:
                raise RunnerError(
                    "The board connected, but sends no samples.", "Switch it off and on.", f"brainflow:{self.argument}"
                )
            clock.sleep(_POLL_S)
        clock.sleep(further_s)
        return np.asarray(self._board.get_board_data())

    def _packets(self, rows: FloatArray) -> IntArray:
        return np.asarray(rows[self._packet_row], np.int64)

    def _chunks(self, rows: FloatArray) -> list[Chunk]:
        """Timed by their arrival here. BrainFlow's stamps may be on another clock, as a Crown's are."""
        if not rows.size:
            return []
        self._heard_ns = self.context.clock.now_ns()
        if self._counter is None:
            return [Chunk(rows[self._rows], self._heard_ns)]
        counters = self._counter.count(self._packets(rows))
        return [Chunk(rows[self._rows][:, counters >= 0], self._heard_ns, counters[counters >= 0])]
