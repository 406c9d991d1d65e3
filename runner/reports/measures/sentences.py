"""One sentence for each comparison, fit to paste into a thesis."""

from runner.core.wording import counted, p_value
from runner.reports.measures.wording import ShownUnit, measure_in_words
from runner.results.measures.comparisons import Comparison

_NAMED_BY_THEMSELVES = ("condition", "task", "channel", "electrode", "method")


def level_names(comparison: Comparison) -> tuple[str, ...]:
    return tuple(level_name(level, comparison.by) for level in comparison.levels)


def level_name(level: str, by: str) -> str:
    """`target`, `visit 2` or `group rested`."""
    return level if by in _NAMED_BY_THEMSELVES else f"{by} {level}"


def sentence(comparison: Comparison) -> str:
    settings = ["an exploratory analysis"] if comparison.exploratory else []
    settings += ["simulated data"] if comparison.family.simulated else []
    text = f"In {' of '.join(settings)}, {_claim(comparison)}" if settings else _claim(comparison)
    return f"{text[0].upper()}{text[1:]}."


def _claim(comparison: Comparison) -> str:
    difference, unit = comparison.difference, ShownUnit.of(comparison.unit)
    what, (first, second) = _what(comparison), level_names(comparison)
    undecided = f"there are too few subjects to decide whether {what} differs between {first} and {second}"
    if difference.mean is None:
        return f"{undecided}, as none has both"
    figures = f"({_figures(comparison)})"
    if comparison.smallest_effect is None:
        alone = "one subject" if comparison.paired else "a group of one"
        return f"{undecided} {figures}; with {alone}, even the largest effect cannot be shown"
    if comparison.decision == "too few subjects":
        return f"{undecided} {figures}; {_reach(comparison)}"
    if comparison.decision == "no clear difference":
        return f"{what} did not differ clearly between {first} and {second} {figures}; {_reach(comparison)}"
    words = ("longer", "shorter") if comparison.unit == "s" else ("higher", "lower")
    where = {"channel": "at", "method": "with", "condition": "for"}.get(comparison.by, "in")
    size = f"{unit.difference(abs(difference.mean))} {words[difference.mean < 0]}"
    claim = f"{what} was {size} {where} {first} than {where} {second} {figures}"
    if comparison.can_be_confirmed:
        return claim
    return f"{claim}, but there are too few subjects for a permutation test to confirm it; {_reach(comparison)}"


def _what(comparison: Comparison) -> str:
    family, definition = comparison.family, comparison.definition
    name = measure_in_words(family.measure)
    if definition and family.measure == definition.kind and definition.band:
        name = f"{name} at {definition.band[0]:g}–{definition.band[1]:g} Hz"
    elif definition and family.measure != definition.kind and definition.kind not in name.casefold():
        name = f"{name} {measure_in_words(definition.kind)}"
    places = [f"at {family.channel}" if family.channel else "", f"for {family.condition}" if family.condition else ""]
    return " ".join(filter(None, ["the", name, *places]))


def _figures(comparison: Comparison) -> str:
    difference, unit = comparison.difference, ShownUnit.of(comparison.unit)
    means = f"M = {' and '.join(map(unit.level, comparison.means))}"
    parts = [f"difference {unit.difference(difference.mean)}"]
    if comparison.trial_se is not None:
        parts.append(f"standard error over trials {unit.number(comparison.trial_se)}")
    if difference.ci95 and comparison.p_value is not None:
        parts += [
            f"95% CI [{', '.join(map(unit.number, difference.ci95))}]",
            f"{'t' if comparison.paired else 'Welch t'}({round(difference.df or 0, 1):g}) = {difference.t:.2f}",
            _p(comparison.p_value, comparison),
            f"{effect_name(comparison)} = {difference.effect_size:.2f}",
        ]
    elif comparison.p_permutation is not None:
        parts += ["the same in every subject", f"permutation {_p(comparison.p_permutation, comparison)}"]
    counts = " and ".join(map(str, comparison.counts))
    subjects = counted(comparison.counts[0], "subject") if comparison.paired else f"{counts} subjects"
    return f"{means}; {', '.join(parts)}; {subjects}"


def _p(p: float, comparison: Comparison) -> str:
    return stated_p(p) + (" after Holm's correction" if comparison.pairs > 1 else "")


def stated_p(p: float) -> str:
    text = p_value(p)
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"


def _reach(comparison: Comparison) -> str:
    effect, sd = comparison.smallest_effect or 0.0, comparison.difference.sd
    size = f", about {ShownUnit.of(comparison.unit).difference(effect * sd)}" if sd else ""
    smallest = f"{effect_name(comparison)} = {effect:.2f}{size}"
    return f"the smallest effect that this many could show with 80% power is {smallest}"


def effect_name(comparison: Comparison) -> str:
    return "dz" if comparison.paired else "g"
