from runner.core.score_settings import ScoreSettings
from runner.results.analysis import Analysis
from runner.results.pool_scoring import PoolJob
from runner.results.pooling import Pool

SPELLER = ScoreSettings(
    paradigm="ssvep", labels=("A", "B"), frequencies_hz={"A": 13, "B": 15}, phases_deg={"A": 0, "B": 63}
)


def test_the_default_method_can_be_asked_for_where_the_targets_have_another_as_their_usual_one():
    assert Analysis(method="fusion").settings(SPELLER).method == "fusion"
    assert Analysis(method="phase").settings(SPELLER) == Analysis(method="default").settings(SPELLER) == SPELLER


def test_files_are_scored_by_the_default_method_if_it_is_named():
    files = Pool("01", 1, "ssvep", "", False, paradigm="ssvep")
    asked = [PoolJob.of(files, Analysis(method=method)).settings.method for method in ("fusion", "default", None)]
    assert asked == ["fusion", None, None]
