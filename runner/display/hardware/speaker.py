"""Sound: a trial's own, the tones that mark a change of step, and the tones that a chain drives."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import pygame

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S
from runner.core.errors import InputError, RunnerError
from runner.protocols.plan import Plan, StepKind
from runner.protocols.stimulus import Stimulus
from runner.stimuli.tone import Tone

RATE_HZ = 48_000
_BUFFER_SAMPLES = 512
_FADE_MS = 20
# A sound that is about to end is left to do so: the phase ends on a flip, and the sound began a buffer late.
_GRACE_S = 0.05
_LIVE_VOLUME = 0.25
_CHANGE_TONES_HZ: dict[StepKind, float] = {
    "trial": 880.0,
    "instruct": 660.0,
    "ask": 660.0,
    "rest": 440.0,
    "operator": 330.0,
}
_SOUNDS_LOST = (
    "This protocol needs sound, and no audio device can be opened: the subject will hear nothing. "
    "Connect speakers or headphones, and start the run again."
)
_SIDES = {"both": (1.0, 1.0), "left": (1.0, 0.0), "right": (0.0, 1.0)}


class Speaker:
    """With no audio device it stays silent, and says so in `warnings`."""

    def __init__(self, plan: Plan) -> None:
        self.warnings: tuple[str, ...] = ()
        self._sounds: dict[str, tuple[pygame.mixer.Sound, float, str]] = {}
        """By the stimulus's `repr`, as a plug-in's fields may have no hash: the sound, its volume and its ear."""
        self._playing: list[tuple[pygame.mixer.Sound, int]] = []
        self._live: dict[str, tuple[float, pygame.mixer.Channel]] = {}
        self._loop = lru_cache(256)(_loop)
        audible = {key: sound for key, each in _heard(plan.all_stimuli()).items() if (sound := each.playback(RATE_HZ))}
        self.works = self._open(needed=bool(audible))
        if self.works:
            try:
                self._sounds = {
                    key: (_load(each.source, plan.files), each.volume, each.ear) for key, each in audible.items()
                }
            except RunnerError:
                self.close()
                raise
            self._change_tones = {
                kind: _sound_of(Tone(frequency=hz, duration=0.1).sound_source(RATE_HZ))
                for kind, hz in _CHANGE_TONES_HZ.items()
            }

    def mark_change(self, kind: StepKind, now_ns: int) -> None:
        if self.works and all(end_ns <= now_ns for _, end_ns in self._playing):
            _play(self._change_tones[kind], 0.2)

    def start(self, stimuli: Iterable[Stimulus], now_ns: int) -> None:
        self._playing.clear()
        for key in _heard(stimuli):
            if key in self._sounds:
                sound, volume, ear = self._sounds[key]
                _play(sound, volume, ear)
                self._playing.append((sound, now_ns + round(sound.get_length() * NS_PER_S)))

    def stop(self, now_ns: int) -> None:
        """The trial's main phase has ended."""
        self.follow({})
        for sound, end_ns in self._playing:
            if end_ns - now_ns > _GRACE_S * NS_PER_S:
                sound.fadeout(_FADE_MS)
        self._playing = [(sound, end_ns) for sound, end_ns in self._playing if end_ns - now_ns <= _GRACE_S * NS_PER_S]

    def follow(self, tones_hz: Mapping[str, float]) -> None:
        """Sound these tones and no others. One that moves by less than a quarter of a semitone is left as it is."""
        if not self.works:
            return
        wanted = {name: hz for name, hz in tones_hz.items() if 20 <= hz <= 20_000}
        for name, (hz, channel) in list(self._live.items()):
            if abs(wanted.get(name, 0.0) / hz - 1) > 0.015:
                channel.fadeout(_FADE_MS)
                del self._live[name]
        for name in wanted.keys() - self._live.keys():
            if free := pygame.mixer.find_channel():
                free.set_volume(1.0)
                free.play(self._loop(round(wanted[name])), loops=-1, fade_ms=_FADE_MS)
                self._live[name] = (wanted[name], free)

    def silence(self) -> None:
        self._playing.clear()
        self._live.clear()
        if self.works:
            pygame.mixer.stop()

    def close(self) -> None:
        self.silence()
        self.works = False
        pygame.mixer.quit()

    def _open(self, needed: bool) -> bool:
        try:
            pygame.mixer.init(RATE_HZ, -16, 2, _BUFFER_SAMPLES, allowedchanges=0)
        except pygame.error:
            self.warnings = (_SOUNDS_LOST if needed else "No audio device can be opened, so no tone will sound.",)
            return False
        pygame.mixer.set_num_channels(32)
        return True


def _play(sound: pygame.mixer.Sound, volume: float, ear: str = "both") -> None:
    # The volume is set before the sound starts, as the mixer's thread could let a first buffer through without it.
    sound.set_volume(volume)
    if (channel := sound.play()) and ear != "both":
        channel.set_volume(*_SIDES[ear])


def _loop(frequency_hz: int) -> pygame.mixer.Sound:
    """Whole cycles, so that it repeats with no click."""
    cycles = math.ceil(frequency_hz / 20)
    samples = round(cycles * RATE_HZ / frequency_hz)
    sound = _sound_of(np.sin(math.tau * cycles * np.arange(samples) / samples))
    sound.set_volume(_LIVE_VOLUME)
    return sound


def _heard(stimuli: Iterable[Stimulus]) -> dict[str, Stimulus]:
    return {repr(stimulus): stimulus for stimulus in stimuli if stimulus.sounds}


def _sound_of(wave: FloatArray) -> pygame.mixer.Sound:
    return pygame.mixer.Sound(buffer=np.repeat((32767 * np.clip(wave, -1, 1)).astype(np.int16), 2).tobytes())


def _load(source: FloatArray | str, files: Mapping[str, str]) -> pygame.mixer.Sound:
    if not isinstance(source, str):
        return _sound_of(source)
    path = files.get(source, source)
    if not Path(path).is_file():
        raise InputError("The sound is missing.", "Put it back, or correct `file` in the protocol.", path)
    try:
        return pygame.mixer.Sound(path)
    except pygame.error as error:
        raise InputError(f"The sound cannot be read: {error}.", "Save it again as WAV or OGG.", path) from error
