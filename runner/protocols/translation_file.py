"""A language's file: finding it, reading it, and writing one to fill in."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import yaml

from runner.core.errors import InputError
from runner.core.models import Options
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.text_file import is_file, read_text
from runner.protocols.reading.yaml_file import load_yaml_model
from runner.protocols.translation import ENGLISH, Translation, phrase_key

LANGUAGES = "languages"
_SHIPPED = Path(__file__).with_name(LANGUAGES)
_CODE = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})*")
_HEADING = """\
# Write each translation between its quotes. One that is left empty is shown in English.
# A key that a text names stays the same key in every language.
"""


class Phrase(Options):
    english: str
    """The text as the protocol or eeg-runner has it."""
    translation: str | None = None
    """What the subject gets in its place."""


class LanguageDocument(Options):
    """The top of a language's file."""

    version: Literal[1] = 1
    """The version of this format."""
    name: str = ""
    """The language's name for the operator, such as `German`."""
    caution: str | None = None
    """Shown to the operator, such as that nobody has checked the file yet. Make it `""` once that is done."""
    keys: dict[str, str | None] = {}
    """The names of the keyboard's keys, such as `space`."""
    texts: tuple[Phrase, ...] = ()
    """A list of pairs, each with `english` and `translation`."""


def language_codes(folder: Path = Path()) -> list[str]:
    """English first."""
    paths = (path for home in _homes(folder) for path in home.glob("*.yaml"))
    return list(dict.fromkeys([ENGLISH.code, *sorted(path.stem for path in paths if _CODE.fullmatch(path.stem))]))


def language_code(typed: str, named_at: Place | None = None) -> str:
    if not _CODE.fullmatch(code := typed.strip().lower().replace("_", "-")):
        fix = "Give a language's short code, such as cs for Czech or en for English."
        raise FaultyInput(Fault(named_at, f"`{typed[:100]}` is not the code of a language.", fix))
    return code


def load_language(typed: str, folder: Path = Path(), named_at: Place | None = None) -> Translation:
    """`languages/CODE.yaml` in `folder`, or else in the working folder, adds to a shipped language and overrules it."""
    code = language_code(typed, named_at)
    if code == ENGLISH.code:
        return ENGLISH
    shipped, *own = (path if is_file(path := home / f"{code}.yaml") else None for home in _homes(folder))
    users = next(filter(None, own), None)
    if not (shipped or users):
        fix = f"There are {', '.join(language_codes(folder))}. To add one, run: eegrun new {code} --language"
        raise FaultyInput(Fault(named_at, f"There is no language `{code}`.", fix))
    language = Translation(code=code, name=code, own_file=read_text(users, []) if users else None)
    for path in filter(None, (shipped, users)):
        language = _extended(language, load_yaml_model(path, LanguageDocument))
    return language


def in_language(protocol: Protocol, typed: str | None) -> Protocol:
    """With the language of `--language`, if that was given."""
    return protocol if typed is None else replace(protocol, language=load_language(typed, protocol.path.parent))


def read_language(typed: str | None, folder: Path, node: Node, faults: list[Fault]) -> Translation:
    """The `language:` of a protocol or a study."""
    try:
        return ENGLISH if typed is None else load_language(typed, folder, node.place)
    except FaultyInput as refusal:
        faults += refusal.faults
        return ENGLISH


def _homes(folder: Path) -> tuple[Path, Path, Path]:
    return _SHIPPED, folder / LANGUAGES, Path(LANGUAGES)


def _extended(language: Translation, written: LanguageDocument) -> Translation:
    texts = {phrase_key(each.english): text for each in written.texts if (text := (each.translation or "").strip())}
    changes = {
        "name": written.name or language.name,
        "caution": language.caution if written.caution is None else phrase_key(written.caution),
        "texts": language.texts | texts,
        "keys": language.keys | {key.lower(): name for key, name in written.keys.items() if name},
    }
    return language.model_copy(update=changes)


def create_language(typed: str, phrases: Iterable[str], keys: Iterable[str]) -> Path:
    """Write a file with these phrases, and with the translations that are shipped. Nothing is overwritten."""
    code = language_code(typed)
    path = Path(LANGUAGES, f"{code}.yaml")
    if code == ENGLISH.code:
        raise InputError("English needs no file.", "To change the screen's own words, use `texts` in the protocol.")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} already exists.", "Edit that file. `eegrun check` names the texts that it lacks.")
    known = load_language(code) if code in language_codes() else Translation(code=code, name=code)
    texts = {phrase_key(phrase): phrase.strip() for phrase in phrases}
    document = {
        "version": 1,
        "name": known.name,
        "caution": known.caution,
        "keys": {key: known.keys.get(key, "") for key in keys},
        "texts": [{"english": key, "translation": known.texts.get(key, "")} for key in texts],
    }
    path.parent.mkdir(exist_ok=True)
    path.write_text(_HEADING + yaml.safe_dump(document, allow_unicode=True, sort_keys=False, width=116), "utf-8")
    return path
