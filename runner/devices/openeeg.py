"""The ModularEEG and Olimex EEG-SMT on a serial port."""

from collections import deque
from contextlib import suppress

import numpy as np

from runner.core.clock import to_ns
from runner.core.errors import InputError, RunnerError
from runner.core.serial_port import SerialPort, open_port, usb_ports
from runner.core.stream import Chunk, DeviceInfo
from runner.devices.device import Device, DeviceContext, DeviceLost, Found
from runner.formats.packets import RANGE_UV, RATE_HZ, STEP_UV, P2Parser, PacketParser, Packets, detect_parser

BAUD = 57_600
FIRST_PACKET_S = 3.5
"""Opening the port resets an Arduino, which then needs up to 3 s."""
_READ_S = 0.05
_SILENCE_NS = to_ns(0.1)
_DETECTION_BYTES = 8192


class OpenEEG(Device):
    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(argument, context)
        self._port: SerialPort | None = None
        self._parser: PacketParser = P2Parser()
        self._arrivals: deque[tuple[int, int]] = deque()
        """The bytes received so far and the time, for each read that may still end a packet."""
        self._waiting: list[Chunk] = []

    @classmethod
    def discover(cls) -> list[Found]:
        return [Found(f"openeeg:{port.name}", f"Serial port: {port.description}") for port in usb_ports()]

    def describe(self) -> DeviceInfo:
        return self._info("OpenEEG")

    def open(self) -> DeviceInfo:
        if not self.argument:
            raise InputError(
                "`openeeg` needs its port.",
                "Write it as openeeg:/dev/ttyUSB0 or openeeg:COM3; `eegrun devices` lists the ports.",
            )
        self.close()
        self._port = open_port(self.argument, BAUD, _READ_S)
        self._arrivals.clear()
        try:
            self._parser, first_bytes = self._detect()
        except BaseException:
            self.close()
            raise
        self._waiting = self._chunks(self._parser.feed(first_bytes))
        return self._info(f"OpenEEG ({self._parser.name})")

    def read(self) -> list[Chunk]:
        if self._waiting:
            waiting, self._waiting = self._waiting, []
            return waiting
        if data := self._receive():
            return self._chunks(self._parser.feed(data))
        is_silent = self.context.clock.now_ns() - self._arrivals[-1][1] >= _SILENCE_NS
        return self._chunks(self._parser.flush()) if is_silent else []

    def close(self) -> list[Chunk]:
        if self._port is None:
            return []
        chunks, self._waiting = self._waiting, []
        with suppress(DeviceLost):
            chunks += self._chunks(self._parser.feed(self._receive(wait=False)))
        chunks += self._chunks(self._parser.flush())
        with suppress(OSError):
            self._port.close()
        self._port, self._parser = None, P2Parser()
        return chunks

    def _info(self, model: str) -> DeviceInfo:
        return DeviceInfo(
            model=model,
            rate_hz=RATE_HZ,
            inputs=self._parser.inputs,
            counter_wrap=self._parser.counter_wrap,
            step_uv=STEP_UV,
            range_uv=RANGE_UV,
            serial_bytes_per_s=self._parser.packet_bytes * RATE_HZ,
        )

    def _detect(self) -> tuple[PacketParser, bytes]:
        clock = self.context.clock
        deadline_ns = clock.now_ns() + to_ns(FIRST_PACKET_S)
        received = b""
        while clock.now_ns() < deadline_ns:
            data = self._receive()
            received += data
            if data and (parser := detect_parser(received[-len(data) - _DETECTION_BYTES :])):
                return parser, received
        if not received:
            raise RunnerError(
                f"The port opened, but nothing came from it in {FIRST_PACKET_S:g} s.",
                "Check that the amplifier is switched on, and that this is its port: `eegrun devices` lists them.",
                self.argument,
            )
        raise RunnerError(
            f"{len(received):,} bytes came from the port, but no P2 or P3 packets.",
            f"The firmware must send at {BAUD} baud. Check that this is the amplifier's port, "
            "and that no other program is reading it.",
            self.argument,
        )

    def _receive(self, wait: bool = True) -> bytes:
        data = b""
        try:
            if self._port is None:
                raise OSError("the port is closed")
            data = self._port.read(1) if wait else b""
            data += self._port.read(self._port.in_waiting)
        except OSError as error:
            if not data:  # Otherwise the next read fails again, and this byte is kept.
                raise DeviceLost(
                    "The amplifier was disconnected, or another program took its port.",
                    "Plug its cable back in, and close any other program that reads it.",
                    self.argument,
                ) from error
        if data:
            before = self._arrivals[-1][0] if self._arrivals else 0
            self._arrivals.append((before + len(data), self.context.clock.now_ns()))
        return data

    def _chunks(self, packets: Packets) -> list[Chunk]:
        """One chunk for each read in which packets ended, with that read's time and not that of their confirmation."""
        chunks = []
        if len(packets):
            totals, times_ns = zip(*self._arrivals, strict=True)
            reads = np.searchsorted(totals, packets.ends)
            values = packets.values_uv
            for read in np.unique(reads):
                chunks.append(Chunk(values[:, reads == read], times_ns[read], packets.counters[reads == read]))
        while len(self._arrivals) > self._parser.packet_bytes:
            self._arrivals.popleft()
        return chunks
