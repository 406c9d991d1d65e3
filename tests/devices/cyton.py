"""An OpenBCI Cyton and its dongle on a pseudo-terminal, for BrainFlow's own driver."""

import random
import threading
import time

import numpy as np

from tests.devices.stand_in import USB_TRANSFER_BYTES, Cable

RATE_HZ = 250
STEP_UV = 4.5e6 / 24 / (2**23 - 1)


class Cyton(Cable):
    """`values(packet)` gives the eight inputs in µV. Each packet but the first is lost with the chance `loss`."""

    def __init__(self, path, values, loss=0.0, names_daisy=False, slow_timer=False):
        super().__init__(path)
        self.spec = f"brainflow:cyton:{path}"
        self.values, self.loss, self.names_daisy = values, loss, names_daisy
        self.burst_bytes = USB_TRANSFER_BYTES if slow_timer else 1
        self.packets, self.lost, self.start_ns = 0, [], 0
        self._is_streaming, self._stop = False, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        super().__enter__()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        super().__exit__()

    def position_at(self, time_ns):
        return (time_ns - self.start_ns) * RATE_HZ / 1e9

    def _obey(self, command):
        if command == "v":
            daisy = "On Daisy ADS1299 Device ID: 0x3E\n" if self.names_daisy else ""
            self.write(f"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}$$$".encode())
        elif command == "d":
            self.write(b"updating channel settings to default$$$")
        elif command == "b":
            self.packets, self.start_ns = 0, time.perf_counter_ns()
        self._is_streaming = command == "b"

    def _run(self):
        chance, held = random.Random(0), b""
        while not self._stop.wait(0.002):
            for command in self.read().decode():
                self._obey(command)
            while self._is_streaming and self.packets <= self.position_at(time.perf_counter_ns()):
                counts = np.clip(np.round(np.divide(self.values(self.packets), STEP_UV)), -(2**23), 2**23 - 1)
                if self.packets and chance.random() < self.loss:
                    self.lost.append(self.packets)
                else:
                    inputs = b"".join(int(count).to_bytes(3, "big", signed=True) for count in counts)
                    held += bytes([0xA0, self.packets % 256]) + inputs + bytes(6) + b"\xc0"
                self.packets += 1
            if len(held) >= self.burst_bytes:
                self.write(held)
                held = b""
