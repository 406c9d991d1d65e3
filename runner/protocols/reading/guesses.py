"""What people write who know the field but not this language, and how it is said here."""

from collections.abc import Collection

_OTHER_NAMES = {
    "show": "type kind stimulus play",
    "frequency": "freq hz pitch",
    "wave": "waveform shape",
    "file": "path filename src source image sound",
    "position": "pos location",
    "brightness": "luminance intensity",
    "bits": "code sequence",
    "fixation": "cross",
    "image": "picture photo",
    "tone": "beep",
    "sound": "audio",
    "use": "include import protocol",
    "rest": "pause break",
    "instruct": "instruction instructions message",
    "repeat": "times count n repetitions loop",
    "duration": "length time timeout",
    "gap": "iti isi interval",
    "max_run": "max_repeats max_consecutive max_in_a_row",
    "keys": "response responses",
    "correct_key": "correct answer",
    "shuffle": "random randomise randomize",
    "key": "keypress press response",
}
_WEIGHTS = "Give weights in the step, as in `trials: {usual: 4, rare: 1}`."
_WAIT = "To wait for the subject, write `until: key`, and perhaps `keys: [space]`."
_PATTERN = "Write `show: flicker` with `pattern: checkerboard` or `pattern: fullscreen`."
# A name that is allowed at the place, which tells the place; the guesses; the fix.
_OTHER_WAYS = (
    ("show", "weight probability", _WEIGHTS),
    ("show", "duration gap repeat until keys correct_key", "Move it to the step that presents this condition."),
    ("show", "key response", "In the step, write `correct_key: {LABEL: KEY}`."),
    ("show", "trigger marker label", "The condition's name is its marker, and `--trigger PORT` sends a byte for it."),
    ("pattern", "fullscreen checkerboard", "Write `pattern: fullscreen` or `pattern: checkerboard`."),
    ("output", "led port", "Write `output: led`, and run with `--led PORT`."),
    ("flicker", "checkerboard fullscreen", _PATTERN),
    ("gap", "weight weights probability probabilities", _WEIGHTS),
    ("gap", "jitter", "Write a range, as in `gap: 1s..2s`."),
    ("order", "shuffle random randomise randomize", "Write `order: shuffle`."),
    ("order", "balanced counterbalance", "Write `order: balanced` or `order: counterbalance`."),
    ("until", "wait wait_for wait_for_key", _WAIT),
    ("decision", "space return enter", _WAIT),
    ("operator", "wait", "Write `rest: 5s`, or wait for the subject with `instruct: TEXT` and `until: key`."),
    ("operator", "show text fixation", "Name it under `conditions:`, and present it with `trials: [NAME]`."),
)


def meant_by(word: str, allowed: Collection[str]) -> str | None:
    """The allowed name for which `word` is another."""
    folded = word.casefold()
    return next((name for name, words in _OTHER_NAMES.items() if name in allowed and folded in words.split()), None)


def other_way(word: str, allowed: Collection[str]) -> str | None:
    """How to get what `word` asks for, where a change of name is not enough."""
    folded = word.casefold()
    return next((fix for name, words, fix in _OTHER_WAYS if name in allowed and folded in words.split()), None)
