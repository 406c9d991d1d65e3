"""How the user asks for runs to be scored, where that is not as their protocol says."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from runner.core import plugins
from runner.core.errors import InputError, suggest
from runner.core.score_settings import ScoreSettings

if TYPE_CHECKING:
    from runner.scoring.paradigm import Paradigm

CLASSIC = "classic"
DEFAULT = "default"
_STIMULI = {"labels", "frequencies_hz", "phases_deg", "codes", "bit_rate_hz"}


@dataclass(frozen=True)
class Analysis:
    """With no field set, it is the protocol's own: the live result where there is one."""

    paradigm: str | None = None
    method: str | None = None
    """A method's name, `CLASSIC` or `DEFAULT`."""
    changes: dict[str, Any] = field(default_factory=dict)
    """Further fields of `ScoreSettings`. Its `options` are added to the protocol's."""
    mains_hz: float | None = None
    run_channels: tuple[str, ...] | None = None
    """The electrodes to score of our own runs. Those of other programs' files are chosen in reading them."""
    offline: bool = False
    """Decode the recordings again, even where they were decoded live."""

    def settings(self, own: ScoreSettings | None) -> ScoreSettings | None:
        """`own` with the changes, and equal to it if they change nothing."""
        if self.paradigm and (own is None or own.paradigm != self.paradigm):
            shown = own.model_dump(include=_STIMULI) if own else {}
            own = ScoreSettings(paradigm=self.paradigm, **shown)
        if own is None:
            return None
        if not self.applies_to(own.paradigm):
            raise self.refusal([own.paradigm])
        changes = self.changes | {"options": own.options | self.changes.get("options", {})}
        if "options" in self.changes:
            _check_options(own.paradigm, changes["options"])
        if self.method and (method := self.method_for(own)) != (own.method or _usual_method(own)):
            changes["method"] = method
        return own.model_copy(update=changes)

    def method_for(self, own: ScoreSettings) -> str:
        """The name of the method that is asked for."""
        return _usual_method(own) if self._is_default else named_method(own.paradigm, self.method or DEFAULT)

    def insisting(self, settings: ScoreSettings) -> ScoreSettings:
        """With a method that was asked for by its name, as the scorer may replace one that is only the usual one."""
        return settings if self._is_default else settings.model_copy(update={"method": self.method_for(settings)})

    @property
    def _is_default(self) -> bool:
        return (self.method or DEFAULT).strip().casefold() == DEFAULT

    def paradigm_for(self, labels: Sequence[str]) -> tuple[str | None, str]:
        """The paradigm of another program's files, and the clue to it where the user named none."""
        from runner.scoring.scorer import guess_paradigm

        if self.paradigm:
            return self.paradigm, ""
        names = plugins.names("paradigm")
        if "codes" in self.changes and (coded := next((name for name in names if load_paradigm(name).takes_codes), "")):
            return coded, "--codes"
        if guessed := guess_paradigm(labels):
            return guessed, "the labels"
        owners = [name for name in names if self.method and self.applies_to(name)]
        return (owners[0], "--method") if len(owners) == 1 else (None, "")

    def settings_to_keep(self, labels: Sequence[str]) -> ScoreSettings | None:
        """What is stored with an imported file that has these labels, so that it is scored later with no flag."""
        paradigm, _ = self.paradigm_for(labels)
        if paradigm is None:
            return None
        lacks_codes = load_paradigm(paradigm).takes_codes and "codes" not in self.changes
        return replace(self, paradigm=paradigm, method=self.method or (CLASSIC if lacks_codes else None)).settings(None)

    def applies_to(self, paradigm: str) -> bool:
        """Whether the paradigm has the method and the options that are asked for."""
        if self.method is None and "options" not in self.changes:
            return True
        facts = load_paradigm(paradigm)
        has_method = self.method is None or named_method(paradigm, self.method) in facts.method_names
        return has_method and self.changes.get("options", {}).keys() <= facts.options.model_fields.keys()

    def refusal(self, paradigms: Sequence[str]) -> InputError:
        """The error for an analysis that applies to none of these paradigms."""
        facts = [load_paradigm(name) for name in dict.fromkeys(paradigms)]
        if not facts:
            return InputError("The protocols of these runs score no EEG.", "Name a paradigm with --paradigm.")
        names = " or ".join(paradigm.name for paradigm in facts)
        if self.method and not any(named_method(p.name, self.method) in p.method_names for p in facts):
            methods = [method for paradigm in facts for method in paradigm.method_names]
            return InputError(f"There is no method `{self.method}` for {names}.", suggest(self.method, methods))
        known = [key for paradigm in facts for key in paradigm.options.model_fields]
        asked = list(self.changes["options"])
        key = next((key for key in asked if key not in known), asked[0])
        return InputError(f"There is no option `{key}` for {names}.", suggest(key, known) or "Leave out --option.")


OWN = Analysis()


def load_paradigm(name: str) -> "Paradigm":
    paradigm: Paradigm = plugins.load("paradigm", name)
    return paradigm


def named_method(paradigm_name: str, method: str) -> str:
    paradigm, method = load_paradigm(paradigm_name), method.strip().casefold()
    return {CLASSIC: paradigm.classic_method, DEFAULT: paradigm.default_method}.get(method, method)


def _usual_method(settings: ScoreSettings) -> str:
    return load_paradigm(settings.paradigm).usual_method(settings)


def _check_options(paradigm: str, options: dict[str, Any]) -> None:
    model = load_paradigm(paradigm).options
    try:
        model.model_validate(options)
    except ValidationError as error:
        first = error.errors()[0]
        field = model.model_fields.get(str(first["loc"][0])) if first["loc"] else None
        cause = first["msg"].removeprefix("Value error, ").rstrip(".")
        place = f"--option {'.'.join(map(str, first['loc']))}"
        raise InputError(f"{cause}.", (field and field.description) or "", place) from error
