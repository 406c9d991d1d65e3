"""The simulated amplifier: it follows the display's journal, and adds up the subject's sources."""

import zlib
from collections import deque

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import channel_key, is_electrode
from runner.core.errors import InputError
from runner.core.stream import DeviceInfo
from runner.devices.paced import PacedDevice
from runner.devices.sim.background import Background
from runner.devices.sim.conduct import Conduct
from runner.devices.sim.head import Head
from runner.devices.sim.vision import Vision
from runner.protocols.plan import Step
from runner.storage.journal.entries import Frames, Marked, PhaseBegan, PhaseEnded

_RATE_HZ = 256.0
_STEP_UV = 0.1
_USUAL = ("F7", "F8", "C3", "C4", "Pz", "O1", "Oz", "O2")
_MOST_OF_A_CHOICE = 4
# Light takes this long to evoke anything, so samples can run that far ahead of the reported frames.
_LATENCY_S = 0.04
_PATIENCE_S = 1.0


class SimulatedAmplifier(PacedDevice):
    lag_s = 0.03

    def describe(self) -> DeviceInfo:
        if self.argument.lower() not in ("", "noise"):
            raise InputError(f"There is no device sim:{self.argument}.", "Use sim or sim:noise.")
        channels = self._channels()
        return DeviceInfo(
            model="simulated subject" + (" who never responds" if self.argument else ""),
            rate_hz=_RATE_HZ,
            inputs=len(channels),
            channels=channels,
            step_uv=_STEP_UV,
            simulated=True,
        )

    def _channels(self) -> tuple[str, ...]:
        """Whichever electrodes the operator or the protocol asks for."""
        plan, names = self.context.plan, list[str]()
        if plan:
            names += plan.channels.names[: _MOST_OF_A_CHOICE if plan.channels.any_one else None]
            names += (plan.score and plan.score.channels) or ()
            names += filter(None, (chain.channel for chain in plan.chains.values()))
        asked = [name for name in self.context.channels if is_electrode(name) or "eog" in name.lower()]
        if asked and len(asked) == len(self.context.channels):
            return tuple(asked)
        return tuple({channel_key(name): name for name in [*(names or _USUAL), *asked]}.values())

    def prepare(self) -> DeviceInfo:
        info, context = self.describe(), self.context
        # Two runs of one plan must not share their noise, or a decoder could learn it.
        place = context.journal_dir.parts[-3:] if context.journal_dir and context.plan else ("",)
        rng = np.random.default_rng([context.plan.seed if context.plan else 0, zlib.crc32("/".join(place).encode())])
        person = np.random.default_rng(zlib.crc32(place[0].encode()))
        self._head = Head(info.channels or ())
        self._responsiveness = 0.0 if self.argument else person.uniform(0.9, 1.2)
        self._background = Background(self._head, _RATE_HZ, context.mains_hz or 50.0, person.uniform(9.3, 10.7), rng)
        self._conduct = Conduct(context.plan, self._head, _RATE_HZ, rng)
        self._vision = Vision(_RATE_HZ)
        self._changes: deque[tuple[int, Step | None]] = deque()
        self._flashes: deque[tuple[int, tuple[str, ...]]] = deque()
        self._in_trial = False
        return info

    def make(self, start: int, end: int) -> FloatArray:
        if self._responsiveness:
            self._hear()
        if self._in_trial and end - self._vision.known_until < _PATIENCE_S * _RATE_HZ:
            end = min(end, int(self._vision.known_until + _LATENCY_S * _RATE_HZ))
        if end <= start:
            return np.empty((len(self._head.visual), 0))
        while self._changes and self._changes[0][0] < end:
            position, step = self._changes.popleft()
            if step:
                self._conduct.begin(step, position)
            else:
                self._conduct.end()
        while self._flashes and self._flashes[0][0] < end:
            self._conduct.see_flash(*self._flashes.popleft())
        values = self._background.make(np.arange(start, end, dtype=np.float64), self._conduct.state)
        values += self._conduct.make(start, end)
        values += self._responsiveness * self._head.visual * self._vision.make(start, end)
        return np.rint(values / _STEP_UV) * _STEP_UV

    def _hear(self) -> None:
        for entry in self.news():
            position = self.position_at(entry.t)
            match entry:
                case PhaseBegan(phase="main") if self.context.plan:
                    if (step := self.context.plan.steps[entry.step].cued(entry.label)).kind == "trial":
                        self._in_trial = True
                        self._vision.show(position, 0.0)
                        self._changes.append((round(position), step))
                case Marked():
                    self._flashes.append((round(position), entry.items))
                case Frames():
                    for flip_ns, light in zip(entry.flips_ns, entry.light, strict=False):
                        self._vision.show(self.position_at(flip_ns), light)
                case PhaseEnded(phase="main") if self._in_trial:
                    self._in_trial = False
                    self._vision.show(position, 0.0)
                    self._changes.append((round(position), None))
