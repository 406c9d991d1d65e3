import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from runner.core.errors import InputError
from runner.protocols.loader import load_protocol
from runner.protocols.measures import Measure
from runner.protocols.plan import Plan
from runner.protocols.planning.planner import make_plan

BARE = "conditions: {a: {show: fixation}}\nsteps: [{trials: [a], duration: 1s}]\n"


@pytest.fixture
def plan(tmp_path):
    def make(text):
        (tmp_path / "p.yaml").write_text(BARE + text, encoding="utf-8")
        return make_plan(load_protocol(tmp_path / "p.yaml"), seed=1)

    return make


def test_measures_take_the_epochs_keys_lie_outside_the_fingerprint_and_are_stored_whole(plan):
    made = plan(
        "parameters: {top: 20 Hz}\nepochs: {filter: [1, $top], baseline: -200..0ms, reject: 80 µV}\nmeasures:\n"
        "  P3: {kind: amplitude, window: 300..500ms, reject: none}\n  mu: {kind: power, band: 8-13Hz, window: 1s..end}"
    )
    evoked, power = made.measuring.measures.values()
    assert (evoked.filter, evoked.baseline, evoked.reject, evoked.window) == ((1, 20), (-0.2, 0), None, (0.3, 0.5))
    assert (power.filter, power.baseline, power.reject, power.band) == (None, None, None, (8, 13))
    assert made.outline == plan("").outline
    assert Plan.model_validate_json(made.model_dump_json()).measuring.measures == made.measuring.measures


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("measures: [alpha]", "must be a set of names"),
        ("measures: {accuracy: {kind: snr}}", "is a measure already"),
        ("measures: {m: {kind: amplitude}}", "needs a window"),
        ("measures: {m: {kind: power}}", "needs a band"),
        ("measures: {m: {kind: powr, band: 8..13}}", "Did you mean `power`?"),
        ("measures: {m: {kind: power, band: 10}}", "a low frequency and a higher one"),
        ("measures: {m: {kind: power, band: 8..13, conditions: [b]}}", "No trial has the label `b`"),
        ("measures: {m: {kind: power, band: 8..13, by: round}}", "No repeat has the name `round`"),
        ("measures: {m: {kind: snr}}", "needs a condition that flickers"),
        ("epochs: {reject: -1}", "would reject every trial"),
        ("epochs: {baseline: -1s..end}", "A baseline needs an end"),
    ],
)
def test_a_fault_is_named_at_its_line(plan, text, said):
    with pytest.raises(InputError, match=r"p\.yaml:3") as refusal:
        plan(text)
    assert said in str(refusal.value)


@given(
    st.sampled_from(["window", "band", "baseline", "filter", "reject"]), st.text("0123456789.-:, msHzend", max_size=12)
)
def test_any_range_is_refused_or_stored_as_it_was_read(key, text):
    try:
        measure = Measure(**{"kind": "power", "band": "8..13", key: text})
    except ValidationError:
        return
    stored = Measure.model_validate_json(measure.model_dump_json())
    assert getattr(stored, key) == pytest.approx(getattr(measure, key))
