"""What each condition presented, in words that hold for all of its trials."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from runner.protocols.stimulus import Stimulus

_MOST_NAMED = 4
_PLURALS = {"brightness": "brightnesses"}


def presentation(variants: Iterable[Sequence[Stimulus]]) -> str:
    """`text “RED” or text “GREEN”, red or green, letters of size 0.08`. Each variant is what one trial had."""
    layers = ([*filter(None, layer)] for layer in zip_longest(*variants))
    return "; with ".join(map(_layer, layers))


def _layer(stimuli: Sequence[Stimulus]) -> str:
    names = sorted({each.describe() for each in stimuli})
    files = {file for each in stimuli for file in each.files().values()}
    words = [" or ".join(names) if len(names) <= _MOST_NAMED else f"one of {len(names)}, such as {names[0]}"]
    words += [f"one of {len(files)}"] if len(names) == 1 and len(files) > 1 else []
    looks = [each.appearance() for each in stimuli]
    for aspect in dict.fromkeys(aspect for look in looks for aspect in look):
        phrases = sorted({look.get(aspect, "") for look in looks})
        if len(phrases) > _MOST_NAMED:
            words.append(f"{len(phrases)} {_PLURALS.get(aspect, aspect + 's')}")
        elif named := " or ".join(filter(None, phrases)):
            words.append(named if all(phrases) else f"in some trials {named}")
    return ", ".join(words)
