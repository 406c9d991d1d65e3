"""The keys of a protocol. The checks, the JSON Schema and the reference all come from these models."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from runner.core.colours import Colour
from runner.core.models import Options
from runner.core.quantities import Fraction, Hertz, Seconds
from runner.core.roles import Role
from runner.core.spelling import Modulation
from runner.protocols.spelling.keyboard import Rows, parse_keyboard
from runner.protocols.values import NO_PAUSE, Duration, KeyName, Pause, RightKey, Several, Span, TimeWindow

Order = Literal["listed", "shuffle", "balanced", "counterbalance"]
Count = Annotated[int, Field(ge=0)]
Positive = Annotated[int, Field(ge=1)]
KeyRows = Annotated[Rows, BeforeValidator(parse_keyboard), WithJsonSchema({"type": ["string", "array"]})]
Part = Annotated[Any, "Read by a model of its own, so that a fault in one part hides none in another."]


def check_name(name: str) -> str:
    if not any(sign.isascii() and sign.isalnum() for sign in name):
        raise ValueError("Runs are filed under the name's letters A to Z and digits, and it has none. Add some.")
    if len(name) > 60 or not name.isprintable() or any(sign in name for sign in "/\\"):
        raise ValueError("A name has at most 60 signs, and no slash. Shorten it, and put the rest in `title`.")
    return name


Name = Annotated[str, AfterValidator(check_name)]


class Document(Options):
    """The top of a protocol's file."""

    version: Literal[1] = 1
    """The version of this language."""
    name: Name | None = None
    """The task that runs are filed under; by default the file's name."""
    title: str = ""
    """One line for lists of protocols."""
    description: str = ""
    """What the experiment shows."""
    parameters: Part = None
    """Values that `--set NAME=VALUE` can change. `$NAME` stands for a whole value anywhere in the file."""
    channels: Part = None
    """The electrodes that the rig must have: a list if all are needed, or `{any: [...]}` if one is enough."""
    conditions: Part = None
    """What each kind of trial presents: one stimulus or a list of them. The key is the trial's label."""
    chains: Part = None
    """Named chains of processing blocks, which drive feedback."""
    questions: Part = None
    """What an `ask` step can ask the subject, by name. The name is also that of the measure."""
    steps: Part
    """What happens, in order."""
    score: Part = None
    """How runs are scored. Without it the protocol only records."""
    measures: Part = None
    """What `eegrun measure` and `eegrun compare` take from the signal, by name."""
    epochs: Part = None
    """How trials are cleaned for the measures of evoked responses."""
    calibration: Literal["new", "saved"] = "new"
    """With `saved`, tests that no calibration precedes use the subject's latest one from an earlier run."""
    background: Colour | None = None
    """The screen's colour throughout the run; by default black."""
    language: str | None = None
    """The subject's language, such as `cs`. `--language` overrules it."""
    texts: Part = None
    """Your own words for what the subject's screen says by itself."""


class Parameter(Options):
    """A parameter's long form. `NAME: VALUE` is short for `NAME: {default: VALUE}`."""

    default: Any
    """The value, unless `--set` gives another."""
    choices: Several[str] = ()
    """The only values allowed."""
    description: str = ""
    """What it changes; `eegrun check` prints this."""


class Channels(Options):
    """The electrodes that the rig must have."""

    all: Several[str] = ()
    """Each of these is needed."""
    any: Several[str] = ()
    """One of these is enough."""


class Wording(Options):
    """Your own words for what the subject's screen says by itself."""

    paused: str | None = None
    """While the run is paused."""
    wait: str | None = None
    """While the operator is busy."""
    rest: str | None = None
    """During a rest that has no text."""
    press_key: str | None = None
    """Under an instruction that waits for a key."""
    correct: str | None = None
    """Feedback on a right answer."""
    wrong: str | None = None
    """Feedback on a wrong answer."""
    missed: str | None = None
    """Feedback when the decoder gave no answer."""
    too_slow: str | None = None
    """Feedback when the subject pressed no key."""
    choose: str | None = None
    """Under a question, until an answer is marked."""
    your_answer: str | None = None
    """Before the marked answer."""
    confirm: str | None = None
    """On the button that confirms an answer."""
    progress: str | None = None
    """During a rest, before the share of the trials that is done."""


class Scoring(Options):
    """How runs are scored. A paradigm's own keys go beside these."""

    paradigm: str
    """The kind of experiment."""
    method: str | None = None
    """By default the paradigm's best."""
    channels: Several[str] | None = None
    """The electrodes to score; by default every named EEG channel."""
    window: TimeWindow | None = None
    """The part of each trial to score, from its onset, as in `1s..5s`, `1s..end` or `-100ms..800ms`."""
    split: Annotated[Seconds, Field(gt=0)] | None = None
    """Cut each trial into pieces of this length, and score each."""
    labels: Several[str] = ()
    """The conditions to score, where others are only recorded; by default all."""
    free_confidence: Annotated[Fraction, Field(ge=0.5, lt=1)] | None = None
    """How sure a decision in a free step must be; by default 0.999. Lower is quicker, and less quiet at rest."""


class WrittenStep(Options):
    when: dict[str, Several[str]] = {}
    """Keep the step only if each of these parameters has the value given, or one from a list."""


class OperatorStep(WrittenStep):
    """Waits until the operator confirms. As the first step, it is shown with the signal check."""

    operator: str
    """What the operator is to do."""


class InstructStep(WrittenStep):
    """Shows a text to the subject."""

    instruct: str
    """The text, in any language."""
    duration: Duration | None = None
    """How long it stays at most."""
    until: Literal["key", "operator"] | None = None
    """What else ends it. With neither this nor a duration, it waits for the operator."""
    keys: Several[KeyName] = ()
    """The subject's keys that end it; by default any."""
    tone: bool = True
    """Whether a tone marks its start."""


class RestStep(WrittenStep):
    """A break. The recording goes on."""

    rest: Pause
    """Its length; 0 leaves it out."""
    text: str = ""
    """What the subject reads meanwhile."""
    tone: bool = True
    """Whether a tone marks its start."""


class AskStep(WrittenStep):
    """Asks the subject, one question after another, and waits for each answer."""

    ask: Several[str]
    """The names of the questions."""
    about: str | None = None
    """The condition that the answers are filed under; by default they concern the whole run."""


class Presentation(WrittenStep):
    """A trial passes through countdown, fixation, cue, stimulus, feedback and gap."""

    repeat: Count = 1
    """How many times each trial is presented."""
    order: Order = "listed"
    """`shuffle` mixes all repeats together. `balanced` shuffles each repeat by itself. `counterbalance` takes the
    order from the number in the subject's code."""
    max_run: Positive | dict[str, Positive] | None = None
    """The most trials of one label in a row when shuffling: one limit for all, or `{label: limit}`."""
    duration: Duration | None = None
    """How long the stimulus lasts at most. You may omit it only if the trial waits for a key or the operator."""
    until: Literal["duration", "decision", "key", "operator"] = "duration"
    """What else ends the stimulus: the live decoder's answer, the subject's key or the operator."""
    countdown: Pause = NO_PAUSE
    """Count down before the trial."""
    fixation: Pause = NO_PAUSE
    """Show a fixation cross before each trial, for this long."""
    cue: Pause = NO_PAUSE
    """First mark the target to look at, for this long."""
    feedback: Pause = NO_PAUSE
    """Then show the answer, for this long."""
    gap: Pause = NO_PAUSE
    """The blank time after each trial."""
    together: bool = False
    """Show all of the step's conditions at once. The label says which one to attend."""
    targets: Several[str] = ()
    """With `together`, the conditions to show, if you want to show more than those that the trials cue."""
    role: Role | None = None
    """`calibrate` trains the live decoder. `test` is decoded live and counts towards accuracy. `practice` is decoded
    too, if a decoder is ready, and never counts. `free` is the same as `free: true`."""
    free: bool = False
    """Live decisions move the cursor, and the trial is not scored."""
    keys: Several[KeyName] = ()
    """The subject's keys that count. The first one pressed is recorded with its reaction time."""
    correct_key: RightKey | dict[str, RightKey] | None = None
    """The right answer: one key for all trials, or `{label: key}`. `none` means that no key is to be pressed."""
    chains: Several[str] = ()
    """The chains that drive bars and tones during the stimulus."""
    tone: bool | None = None
    """Whether a tone marks each trial. By default it does, unless the step has sounds, keys or chains."""

    @model_validator(mode="before")
    @classmethod
    def _free_in_one_spelling(cls, keys: Any) -> Any:
        """So that both spellings have the same fingerprint."""
        is_free = isinstance(keys, dict) and keys.get("role") == "free"
        return keys | {"role": None, "free": True} if is_free else keys


class TrialsStep(Presentation):
    """Presents conditions."""

    trials: Part
    """A list of labels, or `{label: weight}` for that many trials of each in one repeat."""


class TableStep(Presentation):
    """Presents one trial for each row of a CSV file. In the step and its conditions, `$COLUMN` is the row's cell."""

    table: str
    """The file, from the protocol's folder."""
    label: str | None = None
    """The condition of each row; by default the column `label`."""


class SpellStep(WrittenStep):
    """Shows a keyboard, on which the subject types by attending to one key after another."""

    spell: str
    """The text to copy, or `free` for the subject's own."""
    by: Modulation
    """Each key follows a code of its own, or flickers at its own frequency and phase, or rows and columns flash."""
    keyboard: KeyRows | None = None
    """`abc`, `qwerty` or a list of rows. By default that of the protocol's other `spell` steps, or else `abc`."""
    role: Role | None = None
    """A text is copied as a `test`, unless this says `calibrate` or `practice`."""
    corrections: Count = Field(default=2, le=20)
    """How many wrong selections are corrected for one letter. After one more, the line stays as it is."""
    duration: Duration = Span(180.0, 180.0)
    """How long free spelling lasts, unless the operator ends it sooner. A text is always copied to its end."""
    longest: Duration | None = None
    """The longest time for one selection. By default 4.2 s by code, and 6 s by flicker."""
    repetitions: Positive | None = Field(default=None, le=100)
    """With `by: flash`, the most times that each row and column flashes in one selection; by default 12."""
    cue: Pause | None = None
    """The time to find the next key: by default 1 s, and in free spelling 2 s."""
    feedback: Pause = Span(0.5, 0.5)
    """For how long the key that the decoder chose is marked."""
    codes: str | None = None
    """A file with the keys' codes, from the protocol's folder, to repeat a published study."""
    bit_rate: Hertz | None = Field(default=None, ge=0.1)
    """The codes' bits per second. By default, as near to 60 as the screen allows."""
    brightness: Fraction | None = Field(default=None, gt=0, le=1)
    """The brightness of a lit key, such as `60%`; by default full."""


class RepeatStep(WrittenStep):
    """Repeats other steps, or changes their order."""

    repeat: Count = 1
    """The number of rounds."""
    steps: Part
    """The steps of one round."""
    between: Part = None
    """Steps between two rounds, and not after the last."""
    name: str | None = None
    """Results can be broken down by the rounds of a named repeat."""
    order: Literal["listed", "shuffle", "counterbalance"] = "listed"
    """The order of the steps within each round."""


class UseStep(WrittenStep):
    """Runs the steps of another protocol, with its conditions and chains."""

    use: str
    """A shipped protocol's name, or a file from this protocol's folder."""
    set: dict[str, Any] = {}
    """Values for its parameters."""


STEP_MODELS: dict[str, type[WrittenStep]] = {
    "operator": OperatorStep,
    "instruct": InstructStep,
    "rest": RestStep,
    "ask": AskStep,
    "trials": TrialsStep,
    "table": TableStep,
    "spell": SpellStep,
    "use": UseStep,
    "steps": RepeatStep,
}
"""By the key that says which kind a step is."""
