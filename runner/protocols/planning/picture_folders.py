"""A folder of pictures as one condition: each trial shows one of them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random

from runner.core.errors import InputError
from runner.core.wording import in_order
from runner.protocols.locations import shipped_folder
from runner.protocols.reading.text_file import path_from
from runner.protocols.stimulus import Stimulus

SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp", ".svg")
COLUMN = "picture"
_OTHER_PICTURES = (".heic", ".heif", ".tif", ".tiff", ".avif", ".psd", ".jfif")
_MOST_PICTURES = 5000


def list_pictures(home: Path, name: str) -> dict[str, Path]:
    """By their path from the protocol's folder, in one order on every computer. Hidden files are passed over."""
    folder = path_from(home, name)
    try:
        if not folder.is_dir() and home.resolve() == shipped_folder().resolve():
            folder = path_from(Path.cwd(), name)  # It came from --set.
        files = {file.name: file for file in folder.iterdir() if file.is_file() and not file.name.startswith(".")}
    except (OSError, ValueError) as error:
        fix = "Correct its path. For one picture, use `file`."
        raise InputError(f"There is no folder {folder.absolute()} that can be read.", fix) from error
    if others := sorted(own for own in files if own.lower().endswith(_OTHER_PICTURES)):
        raise InputError(f"{others[0]} in {name} cannot be shown.", "Save it as PNG or JPEG, or move it out.")
    names = in_order(sorted(own for own in files if own.lower().endswith(SUFFIXES)))
    if not names:
        raise InputError(f"There is no picture in {folder}.", "Put PNG or JPEG files in it, not in folders below it.")
    if len(names) > _MOST_PICTURES:
        raise InputError(f"{name} holds over {_MOST_PICTURES:,} pictures.", "Keep only those that you show in it.")
    start = name.replace("\\", "/").rstrip("/")
    return {f"{start}/{own}": files[own] for own in names}


class PictureOrder:
    """Shuffles each folder. No picture comes again until all have come, nor twice in a row."""

    def __init__(self, folders: Mapping[str, Sequence[str]], random: Random) -> None:
        self._folders, self._random = folders, random
        self._left: dict[str, list[str]] = {}
        self._last: dict[str, str] = {}

    def fill(self, stimuli: Sequence[Stimulus]) -> tuple[tuple[Stimulus, ...], dict[str, str]]:
        """One trial's stimuli, and the cell of events.tsv that names their pictures."""
        names = [self._next(folder) if (folder := each.picture_folder) else "" for each in stimuli]
        filled = tuple(each.with_picture(name) if name else each for each, name in zip(stimuli, names, strict=True))
        return filled, {COLUMN: ", ".join(name.rpartition("/")[2] for name in names if name)}

    def _next(self, folder: str) -> str:
        if not (left := self._left.setdefault(folder, [])):
            left += self._random.sample(self._folders[folder], len(self._folders[folder]))
            if left[-1] == self._last.get(folder):
                left.reverse()
        self._last[folder] = left.pop()
        return self._last[folder]
