"""Whether the subject will see what the protocol means: on its background, at its angles and in their language."""

import textwrap
from collections.abc import Iterator, Sequence

from runner.checks.findings import Finding, Locator, Weight
from runner.core.angles import Viewing
from runner.core.colours import luminance, rgb
from runner.core.wording import counted, first_few
from runner.protocols.plan import Plan
from runner.protocols.planning.staging import angles_of, phrases_of, scaled, stimulus_words
from runner.protocols.reading.faults import Fault
from runner.protocols.translation import Translation, may_be_english

_TOO_LIGHT_FOR_WHITE = 0.6


def check_appearance(plan: Plan, viewing: Viewing | None, where: Locator) -> Iterator[Finding]:
    yield from _white_on_white(plan, where)
    yield from _off_screen(viewing, where)
    if not plan.language.is_english:
        yield from (Finding(Weight.NOTE, fault) for fault in _language(plan))


def _white_on_white(plan: Plan, where: Locator) -> Iterator[Finding]:
    for label, stimulus in where.stimuli if luminance(rgb(plan.background)) > _TOO_LIGHT_FOR_WHITE else ():
        has_default_colour = "colour" in type(stimulus).model_fields and "colour" not in stimulus.model_fields_set
        if has_default_colour and not (stimulus.flickers or stimulus.files()):
            cause = f"This is drawn in white, which can hardly be seen on the background {plan.background}."
            yield Finding(Weight.FAULT, Fault(where.stimulus(label, stimulus), cause, "Add `colour: black`."))


def _off_screen(viewing: Viewing | None, where: Locator) -> Iterator[Finding]:
    seen = viewing or Viewing()
    screen = (seen.aspect, 1.0)
    for label, stimulus in where.stimuli:
        angles = angles_of(stimulus)
        if keys := [key for key in ("position", "size") if key in angles]:
            drawn = scaled(stimulus, seen)
            size = getattr(drawn, "size", 0.0)
            sides = zip(drawn.cue_centre, size if isinstance(size, tuple) else (size, size), screen, strict=True)
            if any(abs(centre) + side / 2 > room / 2 + 1e-9 for centre, side, room in sides):
                fix = "Use a smaller angle or a shorter distance, and check --screen-width and --distance."
                fault = Fault(where.stimulus(label, stimulus, *keys), f"This does not fit on {seen}.", fix)
                yield Finding(Weight.ERROR if viewing else Weight.NOTE, fault)


def _language(plan: Plan) -> Iterator[Fault]:
    language = plan.language
    yield from cautions(language)
    yield from untranslated(language, phrases_of(plan))
    if words := [word for word in stimulus_words(plan) if may_be_english(word)]:
        cause = f"Words that are the stimulus are not translated, and their keys stay the same: {_quoted(words)}."
        yield Fault(None, cause, f"For {language.name} words, write them and their keys into the protocol.")


def cautions(language: Translation) -> list[Fault]:
    return [Fault(None, f"{language.name}: {language.caution}")] if language.caution else []


def untranslated(language: Translation, phrases: Sequence[str]) -> Iterator[Fault]:
    if lacking := [phrase for phrase in phrases if language.lacks(phrase)]:
        cause = f"{language.name} lacks {counted(len(lacking), 'text')}, which the subject gets as written: "
        code = language.code
        fix = f"Translate them in languages/{code}.yaml. To make that file: eegrun new {code} --language --from FILE"
        yield Fault(None, f"{cause}{_quoted(lacking)}.", fix)


def _quoted(texts: Sequence[str]) -> str:
    return first_few([f"“{textwrap.shorten(text, 40, placeholder='…')}”" for text in texts], 3)
