from hypothesis import example, given
from hypothesis import strategies as st

from runner.core.recording import Event
from runner.core.roles import Fold, calibration_folds, counting_trials, latest_calibration

C, T, P, F = "calibrate", "test", "practice", "free"


@given(st.lists(st.sampled_from([C, T, P, F, None]), max_size=12))
@example([C, F, C, T])
def test_a_trial_is_served_by_the_latest_calibration_trials_that_no_test_parts(roles):
    served = {index: fold.train for fold in calibration_folds(roles) for index in fold.test}
    assert sorted(served) == [index for index, role in enumerate(roles) if role != C]
    for index, train in served.items():
        earlier = [i for i in range(index) if roles[i] == C]
        assert train == tuple(i for i in earlier if not {T, F} & set(roles[i : earlier[-1]]))


def test_the_end_of_a_run_closes_its_calibration_which_still_serves_the_next():
    assert calibration_folds([C, C], [T, C], [C, T]) == [Fold((0, 1), (2,)), Fold((3,), ()), Fold((4,), (5,))]
    assert (latest_calibration([C, P, C, T], []), latest_calibration([])) == ((0, 2), ())


def test_trials_with_no_role_count_only_where_the_run_has_no_tests():
    trials = [Event(0, 1, "a", role) for role in (C, P, F, None, T)]
    assert (counting_trials(trials), counting_trials(trials[:4])) == ([trials[4]], [trials[3]])
