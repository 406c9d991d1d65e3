"""A sound from a file."""

import re
from pathlib import Path
from typing import Literal

from pydantic import Field

from runner.stimuli.audible import Audible

# WAV, AIFF, OGG, FLAC, and MP3 with a tag or from its first frame.
_SIGNATURE = re.compile(rb"RIFF....WAVE|FORM|OggS|fLaC|ID3|\xff[\xe0-\xff]", re.DOTALL)


class Sound(Audible):
    """A sound file, played from the trial's onset until it or the trial ends."""

    show: Literal["sound"] = "sound"
    file: str = Field(min_length=1)
    """A WAV, OGG, FLAC or MP3 file, by its path from the protocol's folder."""

    def files(self) -> dict[str, str]:
        return {"file": self.file}

    def file_fault(self, path: Path) -> tuple[str, str] | None:
        with path.open("rb") as file:
            if _SIGNATURE.match(file.read(12)):
                return None
        return f"{self.file} is not a sound that can be played.", "Save it again as WAV or OGG."

    def describe(self) -> str:
        return f"sound {self.file}"

    def sound_source(self, rate_hz: int) -> str:
        return self.file
