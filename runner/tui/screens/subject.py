"""Who the subject is, their consent and screening, and who runs the session."""

from datetime import datetime
from pathlib import Path
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Input, Label, Static

from runner.core.errors import RunnerError
from runner.core.wording import counted
from runner.protocols.translation import ENGLISH, Translation
from runner.protocols.translation_file import language_codes, load_language
from runner.session.screening import Enrolment, withdrawn_yeses
from runner.storage.bids.names import free_code
from runner.storage.dataset import Dataset
from runner.storage.subjects import AGREEMENT, CONSENT, SCREENING_QUESTIONS, Screening, Subject
from runner.tui import wording
from runner.tui.widgets.dialogs import Choose, Confirm, Notice, TextBox
from runner.tui.widgets.form import Choice, Field, FormFault, FormPage

Result = TypeVar("Result")

_YES_NO = {"yes": True, "no": False}
_SCREENING_HINT = "Press y or n. A yes bars protocols with flicker; the others may run."
_TRAITS = {
    "sex": ("female", "male", "other"),
    "handedness": ("right", "left", "ambidextrous"),
    "vision": ("normal", "corrected", "impaired"),
}
_OLDEST = 120


def _bilingual(english: str, language: Translation) -> Content:
    """What to read out, and under it the English, so that the operator knows what was asked."""
    said = language.say(english)
    return Content(english) if said == english else Content.assemble((said, "bold"), "\n", (english, "$muted"))


class _ConsentForm(FormPage[Result]):
    """A form with the consent and the screening. `own_words` are the lab's, and come before the consent's question."""

    _subject: Subject | None = None
    """Whose record the fields show."""
    _own_words = ""
    language: Translation = ENGLISH

    def questions(self, screening: Screening | None = None) -> Vertical:
        answers = {"consent": screening.consent, **screening.answers} if screening else {}
        hints = dict.fromkeys(SCREENING_QUESTIONS, _SCREENING_HINT)
        fields = (
            Field("", Choice(_YES_NO, answers.get(key), id=key), hints.get(key, "Press y or n."), classes="question")
            for key in ("consent", *SCREENING_QUESTIONS)
        )
        words = [VerticalScroll(Static(), id="own-consent")] if self._own_words else []
        caution = Static(id="caution")
        return Vertical(*words, *fields, caution, id="questions", classes="panel")

    def on_mount(self) -> None:
        self.speak(self.language)

    def speak(self, language: Translation) -> None:
        """Word the questions in it. The answers so far stay."""
        self.language, box = language, self.query_one("#questions")
        in_which = "" if language.is_english else f", in {language.name}"
        box.border_title = Content(f"Consent and photosensitivity: ask the subject{in_which}")
        questions = (AGREEMENT if self._own_words else CONSENT, *SCREENING_QUESTIONS.values())
        for label, english in zip(box.query(Label), questions, strict=True):
            label.update(_bilingual(english, language))
        for words in box.query("#own-consent Static").results(Static):
            words.update(_bilingual(self._own_words, language))
        self.put("#caution", Content.styled(f"! {language.name}: {language.caution}", "$warning"))
        self.query_one("#caution").display = bool(language.caution)

    def answers(self) -> Screening:
        consent = self.chosen("consent")
        for key in ("consent", *(SCREENING_QUESTIONS if consent else ())):
            if self.chosen(key) is None:
                raise FormFault("This question has no answer yet.", "Ask it, then press y or n.", key)
        answers = {key: self.chosen(key) for key in SCREENING_QUESTIONS if self.chosen(key) is not None}
        return Screening(at=datetime.now().astimezone(), consent=consent, answers=answers, language=self.language.code)

    def action_submit(self) -> None:
        answers = {key: self.chosen(key) for key in SCREENING_QUESTIONS}
        if self.chosen("consent") is False:
            self.set_focus(self.query_one("#consent"))
            text = "Then there is no session. If the no was a slip, press n: the form stays as it is."
            self.if_agreed(Confirm("Does the subject refuse?", text), super().action_submit)
        elif lifted := self._subject and withdrawn_yeses(self._subject, answers):
            text = f"Last time they answered yes to:\n{SCREENING_QUESTIONS.get(lifted[0], lifted[0])}\n\n"
            question = Confirm("Was that yes a mistake?", text + "Only then may flicker be allowed.", danger=True)
            self.if_agreed(question, super().action_submit)
        else:
            super().action_submit()


class ScreeningPage(_ConsentForm[Screening]):
    """The questions alone, for a subject who was named on the command line."""

    TITLE = "Consent and screening"
    HELP = "Flicker can provoke a seizure in a photosensitive person. Read each question to the subject."
    AUTO_FOCUS = "#own-consent, #consent"

    def __init__(self, subject: Subject, own_words: str = "", language: Translation = ENGLISH) -> None:
        super().__init__()
        self.language = language
        self._subject, self._code, self._own_words = subject, subject.code, own_words

    def heading(self) -> str:
        return f"Subject {self._code} must answer these before the protocol can run"

    def fields(self) -> ComposeResult:
        yield VerticalScroll(self.questions(), classes="form", can_focus=False)

    def result(self) -> Screening:
        return self.answers()


class SubjectPage(_ConsentForm[Enrolment]):
    TITLE = "Subject"
    HELP = (
        "A subject is a code; never type a name. Age, sex, handedness and vision go into participants.tsv, and may be "
        "left out. Consent and the screening are asked at every session. They, the operator and the notes stay in "
        "sourcedata/, which `eegrun export` leaves out."
    )
    AUTO_FOCUS = "#code"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "ctrl+l", "language", "language", tooltip="Choose the language of all that the subject sees or is read."
        )
    ]

    def __init__(
        self,
        dataset: Dataset,
        code: str,
        operator: str,
        earlier: Enrolment | None = None,
        own_words: str = "",
        language: Translation = ENGLISH,
        folder: Path = Path(),
    ) -> None:
        """`folder` is the study's, where the user's own languages may lie."""
        super().__init__()
        self.language, self._folder = language, folder
        self._dataset, self._earlier = dataset, earlier
        self._code, self._operator = (earlier.subject.code, earlier.operator) if earlier else (code, operator)
        self._subject = earlier.subject if earlier else None
        self._own_words = own_words

    def heading(self) -> Content:
        return wording.trail("Subject")

    def fields(self) -> ComposeResult:
        known = [subject.code for subject in self._dataset.subjects()]
        code_hint = "A code, never a name." + (f" Known: {', '.join(known[-12:])}." if known else "")
        earlier = self._earlier
        with VerticalScroll(classes="form", can_focus=False):
            with Vertical(classes="panel") as box:
                box.border_title = "Subject"
                yield Field("Code", TextBox(self._code or free_code(known), id="code"), code_hint)
                yield Field("Age", TextBox(id="age"), "In years. It may be left empty.")
                for trait, values in _TRAITS.items():
                    options = {"not given": None} | {value: value for value in values}
                    yield Field(trait.capitalize(), Choice(options, id=trait), "Choose with ← and →.")
            yield self.questions(earlier.screening if earlier else None)
            with Vertical(classes="panel") as box:
                box.border_title = "Session"
                yield Field("Operator", TextBox(self._operator, id="operator"), "Your initials.")
                notes = TextBox(earlier.room_notes if earlier else "", id="room")
                yield Field("Room", notes, "Light, noise, distance to the screen: whatever may matter later.")

    def on_mount(self) -> None:
        if self._subject:
            self._fill(self._subject)

    def action_language(self) -> None:
        codes = language_codes(self._folder)

        def take(index: int | None) -> None:
            try:
                self.speak(self.language if index is None else load_language(codes[index], self._folder))
            except RunnerError as error:
                self.app.push_screen(Notice.of(error))

        text = "To add one, run: eegrun new CODE --language"
        self.app.push_screen(Choose("The subject's language", text, [*map(self._name_of, codes)]), take)

    def _name_of(self, code: str) -> str:
        try:
            return f"{code}  {load_language(code, self._folder).name}"
        except RunnerError:
            return f"{code}  (its file has a fault)"

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget.id != "code" and event.widget is self.focused:
            self.call_later(self._identify)

    def _identify(self) -> bool:
        """Whether it is settled who the code stands for. For a known code, the operator is asked."""
        try:
            subject = self._dataset.subject(self.text("code"))
        except RunnerError as error:
            self.complain(FormFault(error.cause, error.fix, "code"))
            return False
        if self._subject and self._subject.code == subject.code:
            return True
        if subject not in self._dataset.subjects():
            if self._subject in self._dataset.subjects():
                self._fill(subject)
            self._subject = subject
            return True
        if self.is_active:
            question = Confirm("Is this the same person?", self._last_visit(subject))
            self.app.push_screen(question, lambda same: self._recognise(subject, bool(same)))
        return False

    def _last_visit(self, subject: Subject) -> str:
        visits = self._dataset.visits(subject)
        last = visits[max(visits)] if visits else None
        when = f", the last on {last:%Y-%m-%d at %H:%M}" if last else ""
        known = f"Subject {subject.code} is known, with {counted(len(visits), 'visit')}{when}."
        return f"{known}\n{wording.subject_traits(subject)}".strip()

    def _recognise(self, subject: Subject, is_same: bool) -> None:
        if is_same:
            self._fill(subject)
        else:
            self.complain(FormFault(f"{subject.code} is someone else's code.", "Type a new one.", "code"))

    def _fill(self, subject: Subject) -> None:
        self._subject = subject
        self.query_one("#age", Input).value = "" if subject.age is None else str(subject.age)
        for trait in _TRAITS:
            self.query_one(f"#{trait}", Choice).choose(getattr(subject, trait))

    def action_submit(self) -> None:
        if self._identify():
            super().action_submit()

    def result(self) -> Enrolment:
        assert self._subject is not None
        age = self.text("age")
        if age and not (age.isascii() and age.isdigit() and len(age) < 4 and int(age) <= _OLDEST):
            raise FormFault(f"{age} is not an age.", "Type whole years, or nothing.", "age")
        traits = {trait: self.chosen(trait) for trait in _TRAITS} | {"age": int(age) if age else None}
        subject = self._subject.model_copy(update=traits)
        return Enrolment(subject, self.answers(), self.text("operator"), self.text("room"))
