"""The keys of a study's file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from runner.core.models import Options
from runner.protocols.grammar import Name, Part, Positive
from runner.protocols.values import Several

PartOrder = Literal["listed", "shuffle", "counterbalance"]

MOST_VISITS = 99
MOST_PARTS = 100


class StudyDocument(Options):
    """The top of a study's file."""

    version: Literal[1] = 1
    """The version of this language."""
    study: str = ""
    """The study's title; by default the file's name."""
    description: str = ""
    """What the study asks."""
    subjects: Positive | None = None
    """How many subjects you plan to record."""
    visits: Annotated[int, Field(ge=1, le=MOST_VISITS)] = 1
    """How many times each subject comes."""
    groups: Several[str] = ()
    """Each subject is put into one of these, so that their sizes stay equal."""
    language: str | None = None
    """The subject's language, such as `cs`."""
    consent: str = ""
    """Your lab's own words for asking consent. The screening questions always follow them."""
    questions: Part = None
    """What a part can ask the subject, by name. The name is also that of the measure."""
    session: Part
    """The parts of one visit, in order."""
    compare: Part = None
    """The planned comparisons."""


class WrittenPart(Options):
    """One protocol of the session. A name alone is short for `{protocol: NAME}`."""

    protocol: str
    """A shipped protocol's name, or a file from the study's folder."""
    name: Name | None = None
    """The task that its runs are filed under; by default the protocol's name."""
    set: dict[str, Any] = {}
    """Values for the protocol's parameters."""
    ask: Several[str] = ()
    """The questions that follow it. Their answers are filed under its task."""
    visits: Several[Positive] = ()
    """Only in these visits; by default in all."""
    groups: Several[str] = ()
    """Only for these groups; by default for all."""
    channels: Several[str] = ()
    """The electrodes on the amplifier's inputs during this part, in place of `--channels`."""
    reference: str | None = None
    """The reference electrode during this part, in place of `--reference`."""


class WrittenParts(Options):
    """Parts that stay together, or whose order changes."""

    parts: Part
    """A list, as in `session`."""
    order: PartOrder = "listed"
    """`counterbalance` gives each order to equally many subjects. `shuffle` draws one for each subject and visit."""
