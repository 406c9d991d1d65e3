import numpy as np
import pytest
from scipy.signal import lfilter

from runner.core.score_settings import ScoreSettings
from runner.paradigms.ssvep.fusion import WhitenedDecoder
from runner.scoring.decoder import Selection, Setup

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE_HZ = 256.0
TIMES_S = np.arange(512) / RATE_HZ
TARGETS = ("13Hz", "17Hz")


@pytest.fixture
def random():
    return np.random.default_rng(0)


def decoder(labels=TARGETS, channels=1, rate_is_measured=True, **settings):
    names = tuple(f"E{number}" for number in range(channels))
    settings = ScoreSettings(paradigm="ssvep", **settings)
    return WhitenedDecoder(Setup(settings, "fusion", labels, names, RATE_HZ, 50.0, rate_is_measured))


def wave(label, *sizes, turn=0.0, rate_error=1.0):
    """The harmonics of a target, with these sizes."""
    phases = 2 * np.pi * float(label.removesuffix("Hz")) * rate_error * TIMES_S + turn
    return sum(size * np.cos(harmonic * phases) for harmonic, size in enumerate(sizes, 1))[np.newaxis]


def noise(random, channels=1):
    return random.normal(size=(channels, len(TIMES_S)))


def alpha(random):
    """A rhythm about 2 Hz wide around 10 Hz, far above the rest."""
    poles = [1, -2 * 0.975 * np.cos(2 * np.pi * 10 / RATE_HZ), 0.975**2]
    return lfilter([0.1], poles, random.normal(size=(1, 1024)))[:, 512:] + noise(random)


def log_odds(model, epoch):
    """Of the first target against none."""
    probabilities = model.posterior(Selection(epoch)).probabilities
    return np.log(probabilities[0] / (1 - probabilities.sum()))


def gain(model, random, better, worse):
    """How much more one response counts than another. Each background is used with both signs, to favour neither."""
    backgrounds = [sign * each for each in (noise(random) for _ in range(8)) for sign in (1, -1)]
    return np.mean([log_odds(model, each + better) - log_odds(model, each + worse) for each in backgrounds])


def trained(make_epoch, trials=12, **keys):
    model, labels = decoder(**keys), TARGETS * trials
    model.fit([make_epoch(label) for label in labels], labels)
    return model


def test_alpha_does_not_pass_for_the_target_that_lies_in_it(random):
    model, answers = decoder(("10Hz", "15Hz")), []
    for _ in range(40):
        selection = Selection(alpha(random) + wave("15Hz", 0.8))
        answers.append(model.predict_selection(selection).label)
        model.learn(selection)
    assert answers.count("15Hz") >= 36


def test_targets_close_together_leave_no_early_answer_in_mere_background(random):
    model = decoder(("6Hz", "6.5Hz", "7Hz", "7.5Hz", "8.2Hz", "9.3Hz"))
    epochs = [lfilter([1], [1, -0.95], noise(random)) for _ in range(20)]
    assert not any(model.predict_selection_early(Selection(epoch[:, :n])) for epoch in epochs for n in (210, 512))


def test_the_stated_probability_is_about_the_share_of_right_answers(random):
    def epoch(label):
        return noise(random) + wave(label, 0.12, 0.06, turn=random.uniform(0, 7))

    model = trained(epoch)
    answers = [(label, model.predict(epoch(label))) for label in TARGETS * 150]
    right = np.mean([answer.label == label for label, answer in answers])
    assert 0.65 < right < 0.9
    assert np.mean([answer.confidence for _, answer in answers]) == pytest.approx(right, abs=0.07)


def test_the_harmonics_count_for_more_in_the_phases_that_the_subjects_wave_has(random):
    model = trained(lambda label: noise(random) + wave(label, 0.4, 0.3, turn=random.uniform(0, 7)))
    for turn in (0.0, 2.0, 4.0):
        alike, unlike = (wave("13Hz", 0.3, size, turn=turn) for size in (0.3, -0.3))
        assert gain(model, random, alike, unlike) > 1


@pytest.mark.parametrize(("split_s", "is_locked"), [(None, True), (2, False)])
def test_the_phase_at_the_onset_counts_unless_trials_are_cut_into_pieces(random, split_s, is_locked):
    model = trained(lambda label: noise(random) + wave(label, 0.3), split_s=split_s)
    assert (gain(model, random, wave("13Hz", 0.25), wave("13Hz", -0.25)) > 1) == is_locked


def test_a_slow_flicker_is_found_by_its_fourth_harmonic(random):
    assert decoder(("7Hz", "9Hz")).predict(noise(random) + wave("9Hz", 0, 0, 0, 1)).confidence > 0.99


def test_a_burst_of_muscle_does_not_drown_the_response(random):
    epoch = noise(random) + wave("13Hz", 0.6)
    epoch[:, 200:240] *= 30
    assert log_odds(decoder(), epoch) > 3


def test_a_wrong_rate_is_learnt_from_the_training_trials(random):
    def epoch(label, rate_error=1.006):
        return noise(random) + wave(label, 0, 0.25, 0.25, rate_error=rate_error, turn=random.uniform(0, 7))

    model = trained(epoch, rate_is_measured=False)
    right, wrong = (np.mean([log_odds(model, epoch("13Hz", error)) for _ in range(20)]) for error in (1.006, 0.994))
    assert right > wrong + 2


def test_with_no_labels_it_learns_the_pattern_from_its_own_answers(random):
    pattern = np.linspace(-1, 1, 8)[:, np.newaxis]
    trials = [(x, noise(random, 8) + pattern * wave(x, 0.13, turn=random.uniform(0, 7))) for x in TARGETS * 30]
    alone, learning = decoder(channels=8), decoder(channels=8)
    for _, epoch in trials[:30]:
        learning.learn(Selection(epoch))
    tests = [epoch for label, epoch in trials[30:] if label == TARGETS[0]]
    before, after = (np.mean([log_odds(model, epoch) for epoch in tests]) for model in (alone, learning))
    assert after > before + 1


def test_after_labelled_trials_its_own_answers_change_nothing(random):
    model, epoch = trained(lambda label: noise(random) + wave(label, 0.3)), noise(random)
    before = model.predict(epoch)
    for _ in range(4):
        model.learn(Selection(noise(random)))
    assert model.predict(epoch) == before


@pytest.mark.parametrize("rate_is_measured", [True, False])
def test_it_learns_from_trials_of_any_length_with_a_flat_and_a_doubled_channel(random, rate_is_measured):
    model = decoder((*TARGETS, "rest"), 4, rate_is_measured)
    for samples in (512, 128, 300, 211, 512, 400):
        signal = (noise(random, 2) + wave("17Hz", 3))[:, :samples]
        selection = Selection(np.vstack([signal, signal[:1], np.zeros((1, samples))]))
        assert model.predict_selection(selection).label == "17Hz"
        model.learn(selection)
