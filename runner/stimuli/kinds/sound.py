"""A sound from a file."""

from typing import Literal

from pydantic import Field

from runner.stimuli.kinds.audible import Audible


class Sound(Audible):
    """A sound file, played from the trial's onset until it or the trial ends."""

    show: Literal["sound"] = "sound"
    file: str = Field(min_length=1)
    """A WAV, OGG, FLAC or MP3 file, by its path from the protocol's folder."""

    def files(self) -> dict[str, str]:
        return {"file": self.file}
