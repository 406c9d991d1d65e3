"""A protocol's `spell` steps to one keyboard, whose keys become its conditions, and to the keys that each must type."""

from typing import Any

from runner.core import plugins
from runner.core.errors import InputError
from runner.core.labels import label_key
from runner.core.spelling import BACKSPACE, FREE, SPACE
from runner.protocols.code_file import parse_codes
from runner.protocols.limits import MOST_LETTERS
from runner.protocols.protocol import SharedParts, SpellBlock
from runner.protocols.reading.faults import FaultyInput
from runner.protocols.reading.text_file import path_from, read_text
from runner.protocols.spelling.keyboard import Keyboard, parse_keyboard
from runner.protocols.spelling.lights import code_lights, flash_lights, flicker_lights

_SHARED = ("by", "keyboard", "codes", "bit_rate", "brightness")
"""A key has one place and one light throughout a run, or a calibration would not fit the test."""


def read_spelling(parts: SharedParts) -> None:
    """Called once all steps are read, since a later step may name the keyboard that an earlier one uses."""
    if not (blocks := parts.spell_blocks):
        return
    faults = len(parts.faults)
    owners = {key: owner for key in _SHARED if (owner := _owner(key, parts))}
    keyboard = Keyboard(
        (owners["keyboard"].written.keyboard if "keyboard" in owners else None) or parse_keyboard("abc")
    )
    for block in blocks:
        block.keyboard = keyboard
        _check_keys(block, parts)
        block.keys = () if block.written.spell == FREE else _text(block, keyboard, parts)
    look = {key: getattr(owners[key].written, key) for key in ("bit_rate", "brightness") if key in owners}
    node, model = owners.get("bit_rate", blocks[0]).node, plugins.load("stimulus", "key")
    for label, light in zip(keyboard.labels, _lights(keyboard, owners, parts), strict=True):
        key = model(label=label, position=keyboard.position(label), size=keyboard.key_size, **look, **light)
        if label in parts.conditions:
            cause = f"The condition `{label}` has the name of a key of the speller."
            parts.report(parts.condition_nodes[label], cause, "Rename the condition.")
        parts.conditions[label], parts.condition_nodes[label] = (key,), node
        parts.stimulus_nodes[label, repr(key)] = node
    parts.trials_in_doubt |= len(parts.faults) > faults


def _owner(key: str, parts: SharedParts) -> SpellBlock | None:
    """The first step that gives this key a value."""
    giving = [block for block in parts.spell_blocks if getattr(block.written, key) is not None]
    for other in giving[1:]:
        if getattr(other.written, key) != getattr(giving[0].written, key):
            cause = (
                f"Another step has a different `{key}`, at {giving[0].node.at(key).place}, and a run has one speller."
            )
            parts.report(other.node.at(key), cause, "Make them equal, or write a protocol for each.")
    return giving[0] if giving else None


def _check_keys(block: SpellBlock, parts: SharedParts) -> None:
    step, node = block.written, block.node
    for key, way in (("codes", "code"), ("bit_rate", "code"), ("repetitions", "flash")):
        if getattr(step, key) is not None and step.by != way:
            parts.report(node.at(key), f"`{key}` is only for `by: {way}`.", "Delete it.")
    if step.longest and step.by == "flash":
        parts.report(node.at("longest"), "Flashes are counted, not timed.", "Use `repetitions` instead.")
    if step.spell == FREE and step.role not in (None, "free"):
        parts.report(node.at("role"), "Free spelling is not scored, so it has no other role.", "Delete `role`.")
    elif step.spell != FREE and step.role == "free":
        parts.report(node.at("role"), "A text to copy is not free.", f"Write `spell: {FREE}`, and delete `role`.")


def _text(block: SpellBlock, keyboard: Keyboard, parts: SharedParts) -> tuple[str, ...]:
    node, text = block.node.at("spell"), block.written.spell
    if not text.strip():
        parts.report(node, "There is no text to spell.", f"Write one, or `{FREE}` for the subject's own.")
    elif len(text) > MOST_LETTERS:
        parts.report(node, f"This text is longer than the limit of {MOST_LETTERS} characters.", "Use several steps.")
    else:
        try:
            return keyboard.keys_for(text)
        except ValueError as error:
            fix = "Change the text, or give a `keyboard` that has it: qwerty has digits, and your own rows any sign."
            parts.report(node, f"The keyboard has no key for `{error}`.", fix)
    return ()


def _lights(keyboard: Keyboard, owners: dict[str, SpellBlock], parts: SharedParts) -> list[dict[str, Any]]:
    by = owners["by"].written.by
    if by == "code" and "codes" in owners:
        try:
            return _given_codes(keyboard, owners["codes"], parts)
        except FaultyInput as refusal:
            parts.go_on_after(refusal)
        except InputError as error:
            parts.report(owners["codes"].node.at("codes"), f"{error.place}: {error.cause}", error.fix)
    return {"code": code_lights, "flicker": flicker_lights, "flash": flash_lights}[by](keyboard)


def _given_codes(keyboard: Keyboard, block: SpellBlock, parts: SharedParts) -> list[dict[str, Any]]:
    """By name where the file names every letter, and otherwise in the order of reading."""
    name, labels = block.written.codes or "", keyboard.labels
    path = path_from(block.folder, name)
    text = read_text(path, parts.warnings, block.node.at("codes").place)
    parts.sources.setdefault(name, text)
    parts.paths.append(path.resolve())
    codes = parse_codes(text, str(path))
    if len(codes) < len(labels):
        cause = f"It has {len(codes)} codes, and the keyboard {len(labels)} keys with space and backspace."
        raise InputError(cause, "Add codes, or list a smaller `keyboard`.", str(path))
    spellings = {label_key(known): known for known in codes}
    named = {key: known for key in labels if (known := key if key in codes else spellings.get(label_key(key)))}
    if not named.keys() >= set(labels) - {SPACE, BACKSPACE} or len(set(named.values())) < len(named):
        named = {}
    unused = (known for known in codes if known not in named.values())
    parts.code_names = {key: named.get(key) or next(unused) for key in labels}
    return [{"bits": codes[known]} for known in parts.code_names.values()]
