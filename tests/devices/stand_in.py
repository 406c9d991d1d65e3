"""An OpenEEG amplifier behind an FTDI chip, on a pseudo-terminal."""

import contextlib
import os
import threading
import time

import pytest

from tests.formats.encoders import p2_packet, p3_packet

BURST_BYTES = 62
USB_TRANSFER_BYTES = 3968
LATENCY_NS = 16_000_000


def numbered(sample, _time_ns=None):
    """Counts from which `sample_numbers` tells which sample they are."""
    return [sample % 1024, sample // 1024 % 1024]


def sample_numbers(values_uv):
    """The inverse of `numbered`, for (inputs, samples) in µV."""
    counts = (values_uv[:2] * 2 + 512).round().astype(int)
    return counts[0] + 1024 * counts[1]


class Cable:
    """A pseudo-terminal that keeps its path when it is unplugged and plugged in again."""

    def __init__(self, path):
        self.path = path
        self.spec = f"openeeg:{path}"
        self._ends = None
        self._lock = threading.Lock()

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug(self):
        tty = pytest.importorskip("tty", reason="needs pseudo-terminals")
        with self._lock:
            self._ends = os.openpty()
            tty.setraw(self._ends[1])
            os.set_blocking(self._ends[0], False)
            self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        with self._lock:
            self.path.unlink(missing_ok=True)
            for end in self._ends or ():
                os.close(end)
            self._ends = None

    def write(self, data):
        """Like the real line, it drops what nobody takes."""
        with self._lock, contextlib.suppress(BlockingIOError):
            if self._ends:
                os.write(self._ends[0], data)

    def read(self):
        """What the computer has sent."""
        with self._lock, contextlib.suppress(OSError):
            return os.read(self._ends[0], 100) if self._ends else b""
        return b""


class StandIn(Cable):
    """Samples at its true pace from `with` on, also while it is unplugged or `silent`.

    `values(sample, time_ns)` is called when each sample is due, and gives the counts of the first inputs. With
    `slow_timer` it delivers as Windows does until the port's Latency Timer is set: 4 kB at a time.
    """

    def __init__(self, path, values=numbered, rate_hz=1800 / 7, protocol="P2", inputs=6, slow_timer=False):
        super().__init__(path)
        self.values, self.rate_hz, self.inputs = values, rate_hz, inputs
        self.encode = {"P2": p2_packet, "P3": p3_packet}[protocol]
        self.burst_bytes, self.latency_ns = (USB_TRANSFER_BYTES, 10**12) if slow_timer else (BURST_BYTES, LATENCY_NS)
        self.silent = False
        self.samples = 0
        self._faults = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        super().__enter__()
        self.start_ns = time.perf_counter_ns()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        super().__exit__()

    def time_of(self, sample):
        """When a sample is taken, on the clock of `perf_counter_ns`."""
        return self.start_ns + round(sample / self.rate_hz * 1e9)

    def corrupt(self, change):
        """Pass the next packet through `change(bytes) -> bytes`."""
        self._faults.append(change)

    def _run(self):
        held, sent_ns = b"", self.start_ns
        while not self._stop.is_set():
            due_ns = self.time_of(self.samples)
            wake_ns = min(due_ns, sent_ns + self.latency_ns) if held else due_ns
            time.sleep(max(0, wake_ns - time.perf_counter_ns()) / 1e9)
            if wake_ns == due_ns:
                counts = [int(count) for count in self.values(self.samples, due_ns)]
                packet = self.encode(self.samples, counts + [512] * (self.inputs - len(counts)))
                if not self.silent:
                    held += self._faults.pop(0)(packet) if self._faults else packet
                self.samples += 1
            if len(held) >= self.burst_bytes or wake_ns >= sent_ns + self.latency_ns:
                self.write(held[: self.burst_bytes])
                held, sent_ns = held[self.burst_bytes :], wake_ns
