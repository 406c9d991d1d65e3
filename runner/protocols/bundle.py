"""A protocol or a study with all that it reads, laid out so that it runs in any folder of any computer."""

import json
import os
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath, PureWindowsPath

from runner.protocols.locations import SUFFIXES, shipped_folder, shipped_paths
from runner.protocols.plan import Plan
from runner.protocols.protocol import Protocol
from runner.protocols.reading.text_file import path_from, read_text
from runner.protocols.studies.study import Study
from runner.protocols.translation import Translation
from runner.protocols.translation_file import LANGUAGES

_SLASH = r"(?:/|\\\\?)"
"""On Windows one path may mix both kinds, and YAML may double a backslash."""


@dataclass(frozen=True)
class BundledFile:
    content: str | Path
    """The text as it was read, or the path of a picture or a sound."""
    is_outside: bool = False
    """It came from beyond the protocol's folder."""


@dataclass(frozen=True)
class Bundle:
    main: str
    files: dict[str, BundledFile]
    """By their path in the bundle, as is `main`."""
    settings: dict[str, str] = field(default_factory=dict)
    """The values of `--set`."""


def bundle_protocol(protocol: Protocol) -> Bundle:
    texts = list(protocol.parts.sources.values())
    settings = {
        name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for name, value in protocol.parameters.items()
        if value != (default := protocol.declared[name].default) and "$" not in str(default)
    }
    layout = _Layout(protocol.path.parent, [*texts, *settings.values()])
    layout.add_protocol(protocol)
    layout.add_language(protocol.language)
    return layout.bundle(protocol.path.name, settings)


def bundle_study(study: Study) -> Bundle:
    """A shipped protocol that it names is left to the installation."""
    own = [study.protocols[part.number] for part in study.plan.parts if part.source not in shipped_paths()]
    layout = _Layout(study.path.parent, [study.text, *(text for each in own for text in each.parts.sources.values())])
    layout.add(layout.home, study.path.name, study.text)
    for protocol in own:
        layout.add_protocol(protocol)
    for protocol in study.protocols:
        layout.add_language(protocol.language)
    return layout.bundle(study.path.name, {})


def bundle_plan(plan: Plan) -> Bundle:
    """For a run of 0.1.0, whose plan does not say in which folder a file lay. It takes each name as it was written."""
    layout = _Layout(Path(Path.cwd().anchor, *["unknown"] * 20), list(plan.sources.values()))
    for name, text in plan.sources.items():
        layout.add(layout.home, name, text)
    for name, path in plan.files.items():
        layout.add(layout.home, name, Path(path))
    return layout.bundle(next(iter(plan.sources)), {})


class _Layout:
    """Each file keeps its path from the main file. One that is named in full gets such a path, in the texts too."""

    def __init__(self, home: Path, texts: Sequence[str]) -> None:
        self.home, self._written = home.resolve(), "\n".join(texts).replace("\\\\", "/").replace("\\", "/")
        self._files: dict[str, tuple[str, BundledFile]] = {}
        """By place, with the place of the folder from which its own paths start."""
        self._full_names: dict[str, str] = {}
        """The place of each folder that a text names in full."""
        self._inside = [self.home]

    def add_protocol(self, protocol: Protocol) -> None:
        parts, path = protocol.parts, protocol.path.parent.resolve() / protocol.path.name
        self._inside.append(path.parent)
        self.add(path.parent, path.name, next(iter(parts.sources.values())))
        folders = [path.parent, *(used.parent for used in parts.paths if used.suffix.lower() in SUFFIXES)]
        for read in dict.fromkeys(parts.paths):
            for folder, name in _namings(read, folders, parts.sources):
                namesakes = {path_from(each, name).resolve() for each in folders} & {path.resolve(), *parts.paths}
                self.add(folder, name, parts.sources[name] if len(namesakes) == 1 else read_text(read, []))
        for name, file in parts.files.items():
            if path.is_relative_to(shipped_folder()) or not Path(file).is_relative_to(shipped_folder().resolve()):
                namings = list(_namings(Path(file), folders, [name]))
                for folder, _ in namings:
                    self.add(folder, name, Path(file))
                if not namings:  # A shipped protocol found it in the folder where it was started.
                    self.add(path.parent, name, Path(file), is_outside=True)

    def add_language(self, language: Translation) -> None:
        if language.own_file is not None:
            self.add(self.home, f"{LANGUAGES}/{language.code}.yaml", language.own_file)

    def add(self, folder: Path, name: str, content: str | Path, is_outside: bool = False) -> None:
        """The file that a text in this folder calls `name`."""
        written, start = name.replace("\\", "/"), self._place_of(folder)
        if _is_full(written):
            parent, _, file_name = written.rpartition("/")
            place = f"{self._place_of_full(parent)}/{file_name}"
        else:
            place = f"{start}/{written}"
        is_inside = any(map(path_from(folder, name).resolve().is_relative_to, self._inside))
        is_outside |= not is_inside or (place.startswith("outside/") and _is_full(written))
        self._files.setdefault(posixpath.normpath(place), (start, BundledFile(content, is_outside)))

    def _place_of(self, folder: Path) -> str:
        if len(folder.parts) > 1 and f"{folder.as_posix()}/" in self._written:
            return self._place_of_full(folder.as_posix())
        with suppress(ValueError):  # On Windows, no path leads from one drive to another.
            return Path(os.path.relpath(folder, self.home)).as_posix()
        return self._place_of_full(folder.as_posix())

    def _place_of_full(self, folder: str) -> str:
        if folder not in self._full_names:
            path = Path(folder)
            is_here = path.is_absolute() and path.resolve().is_relative_to(self.home)
            elsewhere = f"outside/{1 + sum(place.startswith('outside/') for place in self._full_names.values())}"
            self._full_names[folder] = path.resolve().relative_to(self.home).as_posix() if is_here else elsewhere
        return self._full_names[folder]

    def bundle(self, main: str, settings: Mapping[str, str]) -> Bundle:
        """It lies as deep as it must, so that `../` never leads out of it."""
        depth = max(PurePosixPath(place).parts.count("..") for place in self._files)
        top = "/".join(["protocol"] * depth) or "."
        files = {
            posixpath.normpath(f"{top}/{place}"): (
                replace(file, content=self._relative(file.content, start)) if isinstance(file.content, str) else file
            )
            for place, (start, file) in self._files.items()
        }
        given = {name: self._relative(value, ".") for name, value in settings.items()}
        return Bundle(posixpath.normpath(f"{top}/{main}"), files, given)

    def _relative(self, text: str, start: str) -> str:
        for folder in sorted(self._full_names, key=len, reverse=True):
            if folder.count("/"):  # A disk's top would be found in every path.
                depth = "/" + "unknown/" * 20
                place = posixpath.relpath(depth + self._full_names[folder], depth + start)
                written = _SLASH.join(map(re.escape, folder.split("/")))
                text = place.join(re.split(written, text))
        return text


def _namings(file: Path, folders: Sequence[Path], names: Iterable[str]) -> Iterator[tuple[Path, str]]:
    """The folders and the names by which the file was reached."""
    for folder in dict.fromkeys(folders):
        yield from ((folder, name) for name in names if path_from(folder, name).resolve() == file)


def _is_full(name: str) -> bool:
    return name.startswith("/") or PureWindowsPath(name).is_absolute()
