"""A stimulus in a few words, for the operator."""

from runner.protocols.stimulus import Stimulus
from runner.stimuli.arrow import Arrow
from runner.stimuli.bar import Bar
from runner.stimuli.code import Code
from runner.stimuli.flicker import Flicker
from runner.stimuli.image import Image
from runner.stimuli.sound import Sound
from runner.stimuli.text import Text
from runner.stimuli.tone import Tone

_PLAIN = {"fixation": "fixation cross", "blank": "black screen"}


def describe(stimulus: Stimulus) -> str:
    match stimulus:
        case Flicker():
            return f"{stimulus.frequency:g} Hz flicker" + (" on the LED" if stimulus.needs_led else "")
        case Code():
            return f"{len(stimulus.cycle)}-bit code" + (f" shifted by {stimulus.shift}" if stimulus.shift else "")
        case Text():
            return f"text “{' '.join(stimulus.text.split())}”"
        case Arrow():
            return f"arrow pointing {stimulus.direction}"
        case Tone():
            return f"{stimulus.frequency:g} Hz tone"
        case Image() | Sound():
            return f"{stimulus.show} {stimulus.file}"
        case Bar():
            return f"bar following {stimulus.chain}"
    return _PLAIN.get(stimulus.show, stimulus.show)
