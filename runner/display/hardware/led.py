"""The host's side of the LED's wire protocol, which docs/hardware-stimuli.md sets out."""

from contextlib import suppress

from runner.core.clock import NS_PER_S, Clock
from runner.core.errors import RunnerError
from runner.display.hardware.port import Port
from runner.protocols.stimulus import LedWave

GREETING = b"EEGRUN-LED 1"
_BOOT_NS = 4 * NS_PER_S  # opening the port resets an Arduino
_KEEP_ALIVE_NS = NS_PER_S // 10
_UNANSWERED_LIMIT = 10


class Led:
    def __init__(self, port_name: str, clock: Clock) -> None:
        self.went_dark = False
        """Whether the present flicker has stopped by itself: the watchdog, a reset or a garbled command."""
        self._port = Port(port_name, "the LED")
        self._clock = clock
        self._onset_ns: int | None = None
        self._sent_ns = 0
        self._unanswered = 0
        self._heard = b""
        try:
            self._greet()
        except RunnerError:
            self._port.close()
            raise

    def start(self, flicker: LedWave) -> None:
        wave = "S" if flicker.wave == "sine" else "Q"
        self._answers()  # those so far concern an earlier trial
        self._onset_ns = self._clock.now_ns()
        millihertz, level = round(1000 * flicker.frequency), round(255 * flicker.brightness)
        self._send(f"{wave} {millihertz} {level} {round(flicker.phase) % 360}")

    def stop(self) -> None:
        if self._onset_ns is not None:
            self._onset_ns, self.went_dark = None, False
            self._send("D")

    def keep_alive(self) -> None:
        """Call this at each frame. It feeds the watchdog and lends the LED our clock."""
        now_ns = self._clock.now_ns()
        if self._onset_ns is None or now_ns - self._sent_ns < _KEEP_ALIVE_NS:
            return
        self.went_dark |= bool(self._answers() - {b"OK"})
        self._send(f"K {(now_ns - self._onset_ns) // 1000 % 2**32}")

    def close(self) -> None:
        with suppress(RunnerError):  # if the command cannot get through, the watchdog darkens the LED
            self._send("D")
        self._port.close()

    def _answers(self) -> set[bytes]:
        *lines, self._heard = (self._heard + self._port.read()).split(b"\n")
        if lines:
            self._unanswered = 0
        elif self._unanswered >= _UNANSWERED_LIMIT:
            raise RunnerError("The LED has stopped answering.", "Plug it in again.", self._port.name)
        return {line.strip() for line in lines}

    def _send(self, line: str) -> None:
        self._port.write(f"{line}\n".encode("ascii"))
        self._sent_ns = self._clock.now_ns()
        self._unanswered += 1

    def _greet(self) -> None:
        deadline_ns, heard = self._clock.now_ns() + _BOOT_NS, b""
        while GREETING + b"\r\n" not in heard:
            if self._clock.now_ns() > deadline_ns:
                raise RunnerError(
                    "Nothing on this port answers as the LED.",
                    "Check the port's name, and upload firmware/led/led.ino to the Arduino.",
                    self._port.name,
                )
            self._port.write(b"\n?\n")
            self._clock.sleep(0.1)
            heard = heard[-len(GREETING) - 1 :] + self._port.read()
