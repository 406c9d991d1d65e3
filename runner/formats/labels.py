"""From a file's markers and its name to labelled trials."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from statistics import median

from runner.core.recording import Event, Recording
from runner.formats.contents import Contents
from runner.formats.options import ReadOptions

_FREQUENCY = re.compile(
    r"(?<![\d.,])(?:(\d{1,2})[_-](?=\d+[\s_-]*hz))?(\d{1,2}(?:[.,]\d+)?|(?<=\d[_-])\d+)[\s_-]*hz(?![a-z])"
)
# After these, a number counts subjects or runs, or is the end of a date.
_COUNTED = re.compile(
    r"(?:[a-z]|(?<![a-z])(?:s|p|sub\w*|ses\w*|run|trial|block|rec\w*|obj|test|day)[\s_-]|(?:\d+[_-]){2})$"
)
_FLICKER_HZ = (4, 60)
_WORD = re.compile(r"(?<![a-z])(?:(?:eyes?[\s_-]*)?(open|closed)|(rest|left|right|blink))(?![a-z])")
# Klečková's files: condition and subject, target, shift.
_TARGET = re.compile(r"[a-z]\d+_(\d)_\d+")
_CODE = re.compile(r"[a-z]?(\d+)")


def label_in(name: str) -> str | None:
    """The one label that a name such as `13 Hz 2` or `eyes closed` holds."""
    name = name.casefold()
    if target := _TARGET.fullmatch(name):
        return f"T{target[1]}"
    found = {label for match in _FREQUENCY.finditer(name) for label in _readings(match)}
    found |= {f"eyes_{eyes}" if eyes else word for eyes, word in _WORD.findall(name)}
    if len(found) > 1:
        found.discard("rest")  # As in `rest eyes closed`.
    return found.pop() if len(found) == 1 else None


def _readings(match: re.Match[str]) -> list[str]:
    """`7_5Hz` is 7.5 Hz and `S7_12Hz` is 12 Hz, but `S7_5Hz` may be either."""
    whole, last = match[1], match[2].replace(",", ".")
    alone = [f"{float(last):g}Hz"] if float(last) < 100 else []
    if whole is None or "." in last:
        return alone
    joined_hz = float(f"{whole}.{last}")
    joined = [f"{joined_hz:g}Hz"]
    # Halves and quarters, and what a 60 Hz screen shows, rounded or cut.
    is_usual = last in ("5", "50", "25", "75") or (
        not last.endswith("0") and any(abs(60 / frames - joined_hz) < 10 ** -len(last) for frames in (7, 9, 11, 13, 14))
    )
    is_counted = _COUNTED.search(match.string[: match.start()]) is not None or re.fullmatch(r"0\d", whole) is not None
    if float(last) < _FLICKER_HZ[0] or (float(last) > _FLICKER_HZ[1] and (alone or is_usual)) or whole == "0":
        return joined + (alone if is_counted and float(last) > 0 else [])
    if is_counted or not alone:
        return alone + (joined if is_usual and joined_hz >= _FLICKER_HZ[0] else [])
    if joined_hz < _FLICKER_HZ[0]:
        return alone + (joined if len(last) == 1 else [])
    return joined + ([] if is_usual or len(last) == 1 else alone)


def name_doubts(path: Path, options: ReadOptions) -> tuple[str, ...]:
    """A warning if the file's name can be read two ways, and `--label` does not say which."""
    for match in _FREQUENCY.finditer(path.stem.casefold()):
        if len(labels := _readings(match)) > 1 and not _given_to_file(path, options):
            flag = f"--label '{path.stem}={labels[0]}'"
            return (f"Its name may mean {' or '.join(labels)}, so it gives no label. Say which, as in {flag}.",)
    return ()


def file_label(path: Path, options: ReadOptions) -> str | None:
    return _given_to_file(path, options) or label_in(path.stem)


def name_markers(contents: Contents, options: ReadOptions) -> Contents:
    """Apply `--label` and `--window` to the markers. A trigger that gets a label becomes an event."""
    recording = contents.recording
    given = {
        label: _given_to_marker(label, options)
        for label in {event.label for event in recording.events + contents.triggers if event.is_trial}
    }
    events = recording.events + tuple(event for event in contents.triggers if given.get(event.label))
    named = [replace(event, label=given.get(event.label) or event.label) for event in events]
    return replace(
        contents,
        recording=replace(recording, events=_lengthened(named, recording, options)),
        triggers=tuple(event for event in contents.triggers if not given.get(event.label)),
    )


def with_trials(contents: Contents, path: Path, options: ReadOptions) -> Recording:
    """The recording, with trials taken from its triggers or its name where its events give none."""
    recording = contents.recording
    markers = list(recording.trials or contents.triggers)
    others = [event for event in recording.events if not event.is_trial] + list(contents.joints)
    if label := file_label(path, options):
        counts = Counter(marker.label for marker in markers)
        # A few stray markers beside the one at each cycle do not count.
        repeated = [name for name, count in counts.items() if count > max(1, counts.total() / 10)]
        given = {name for _, name in options.labels}
        has_own = any(name in given or label_in(name) for name in counts)
        if len(counts) == 1 and _given_to_file(path, options) and markers[0].lasts(recording.rate_hz):
            markers = [replace(marker, label=label) for marker in markers]
        elif len(repeated) == 1 and not has_own:
            cycles = [replace(marker, label=label) for marker in markers if marker.label == repeated[0]]
            markers = cycles if options.window_s else _as_cycles(cycles, recording)
        elif len(counts) == len(markers) and not has_own:
            markers = [Event(0.0, recording.duration_s, label)]
    return replace(recording, events=_lengthened(markers + others, recording, options))


def _lengthened(events: Sequence[Event], recording: Recording, options: ReadOptions) -> tuple[Event, ...]:
    if options.window_s and options.window_s[1] > 0:
        length_s = options.window_s[1]
        events = [
            replace(event, duration_s=length_s) if event.is_trial and not event.lasts(recording.rate_hz) else event
            for event in events
        ]
    return tuple(sorted(events, key=lambda event: event.onset_s))


def _as_cycles(markers: list[Event], recording: Recording) -> list[Event]:
    """Markers that last as long as they usually lie apart, without a last one whose cycle the file cuts off."""
    if any(marker.lasts(recording.rate_hz) for marker in markers):
        return markers
    cycle_s = round(median(later.onset_s - earlier.onset_s for earlier, later in pairwise(markers)), 7)
    last_s = recording.duration_s - cycle_s + 0.5 / recording.rate_hz
    return [replace(marker, duration_s=cycle_s) for marker in markers if marker.onset_s <= last_s]


def _first_match(forms: Sequence[str], options: ReadOptions) -> str | None:
    """Patterns match in any letter case, and spaces do not count."""

    def plain(text: str) -> str:
        return "".join(text.casefold().split())

    for pattern, label in options.labels:
        if any(plain(form) == plain(pattern) or fnmatchcase(plain(form), plain(pattern)) for form in forms):
            return label
    return None


def _given_to_marker(label: str, options: ReadOptions) -> str | None:
    """`Stimulus/S  1` also answers to `S1` and to `1`."""
    description = label.rpartition("/")[2]
    code = _CODE.fullmatch("".join(description.casefold().split()))
    return _first_match([label, description, *([code[1]] if code else [])], options)


def _given_to_file(path: Path, options: ReadOptions) -> str | None:
    # A bare number names a marker: `--label 1=30Hz` does not mean the file `1.csv`.
    forms = [path.name] if path.stem.isdecimal() else [path.name, path.stem]
    in_folder = tuple((pattern, label) for pattern, label in options.labels if "/" in pattern)
    folder = path.absolute().parent.name
    return _first_match(forms, options) or _first_match(
        [f"{folder}/{path.name}", f"{folder}/{path.stem}"], ReadOptions(labels=in_folder)
    )
