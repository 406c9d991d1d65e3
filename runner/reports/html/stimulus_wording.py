"""What each condition presented, in words that hold for all of its trials."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from runner.protocols.stimulus import Stimulus

_MOST_NAMED = 4
_MOST_PAIRINGS = 6
_PLURALS = {"brightness": "brightnesses"}


def presentation(variants: Iterable[Sequence[Stimulus]]) -> str:
    """`text “RED” (red) or text “GREEN” (green), letters of size 0.08`. Each variant is what one trial had."""
    layers = ([*filter(None, layer)] for layer in zip_longest(*variants))
    return "; with ".join(map(_layer, layers))


def _layer(stimuli: Sequence[Stimulus]) -> str:
    names = sorted({each.describe() for each in stimuli})
    looks = [each.appearance() for each in stimuli]
    aspects = {aspect: sorted({look.get(aspect, "") for look in looks}) for own in looks for aspect in own}
    varied = [aspect for aspect, phrases in aspects.items() if len(phrases) > 1]
    details = (", ".join(filter(None, map(look.get, varied))) for look in looks)
    pairings = sorted({each.describe() + (own and f" ({own})") for each, own in zip(stimuli, details, strict=True)})
    # Which word came in which colour may be all that tells two conditions apart.
    if len(names) > 1 and len(pairings) <= _MOST_PAIRINGS:
        return ", ".join(filter(None, [" or ".join(pairings), *(own[0] for own in aspects.values() if len(own) == 1)]))
    words = [" or ".join(names) if len(names) <= _MOST_NAMED else f"one of {len(names)}, such as {names[0]}"]
    files = {file for each in stimuli for file in each.files().values()}
    words += [f"one of {len(files)}"] if len(names) == 1 and len(files) > 1 else []
    for aspect, phrases in aspects.items():
        if len(phrases) > _MOST_NAMED:
            words.append(f"{len(phrases)} {_PLURALS.get(aspect, aspect + 's')}")
        elif named := " or ".join(filter(None, phrases)):
            words.append(named if all(phrases) else f"in some cases {named}")
    return ", ".join(words)
