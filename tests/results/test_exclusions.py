from runner.results.dataset import dataset_results
from tests.results.datasets import add_run, recording, trials


def test_flat_and_copied_trials_are_listed_with_their_reasons(dataset):
    flat = recording(trials(), seed=1)
    flat.data[:, 100:400] = 0
    for signal in (flat, recording(trials(), seed=2), recording(trials(), seed=2)):
        add_run(dataset, signal=signal)
    (result,) = dataset_results(dataset)
    first, *copies = result.excluded_trials
    assert len(result.excluded_trials) == result.score.excluded == 9
    assert (first.run, first.onset_s, first.reason) == (0, 1.0, "flat, railed or without values")
    assert {(trial.run, trial.reason) for trial in copies} == {(2, "an earlier run holds the very same signal")}
