"""The monitor's lines of text: the views on top, the state beside them, and the advice below."""

from textual.content import Content
from textual.style import Style

from runner.tui.monitor.keys import VIEWS
from runner.tui.monitor.recording import Takes
from runner.tui.monitor.scope import Oscilloscope


def tabs(view: str) -> Content:
    def tab(number: int, name: str) -> Content:
        text = f"{number} {name.capitalize()}"
        styled = Content.styled(f"[{text}]", "bold $primary") if name == view else Content.styled(f" {text} ", "$muted")
        return styled.stylize(Style.from_meta({"view": name}))

    return Content(" ").join(tab(number, name) for number, name in enumerate(VIEWS, 1))


def status(scope: Oscilloscope, takes: Takes | None) -> Content:
    recording = takes.status() if takes else ""
    return Content.assemble((f"{recording}  " if recording else "", "bold $error"), scope.source.status())


def advice(scope: Oscilloscope) -> Content:
    """An alarm, or else what to do about a poor channel, or else the selected one's figures."""
    for alarm in scope.source.alarms():
        return Content.assemble((f"✗ {alarm.cause} ", "bold $error"), " ".join(alarm.fix.split()))
    names = scope.source.channels
    for row in (scope.selected, *sorted(scope.shown)):
        if (quality := scope.verdicts.get(row)) and not quality.is_good:
            return Content.assemble((f"✗ {names[row]}: {quality.summary}. ", "bold $warning"), quality.advice)
    if quality := scope.verdicts.get(scope.selected):
        figures = (
            f"{quality.rms_uv:.1f} µV RMS · hum {quality.hum_uv:.1f} · muscle {quality.muscle_uv:.1f}"
            f" · drift {quality.drift_uv:.0f}"
        )
        return Content.assemble((f"✓ {names[scope.selected]}: good. ", "$success"), (figures, "$muted"))
    if scope.selected in scope.judged:
        return Content.styled("The first verdicts come after 2 s of signal.", "$muted")
    return Content.styled(f"{names[scope.selected]} is not an electrode in use, so it is not judged.", "$muted")
