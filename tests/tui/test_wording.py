from datetime import UTC, datetime

import pytest

from runner.storage.subjects import SCREENING_QUESTIONS, Screening, Subject
from runner.tui.wording import subject_traits


@pytest.mark.parametrize(("copied", "traits"), [(True, "NO FLICKER"), (False, "NO CONSENT")])
def test_a_copied_yes_bars_flicker_but_is_no_refusal(copied: bool, traits: str) -> None:
    answers = {next(iter(SCREENING_QUESTIONS)): True}
    screening = Screening(at=datetime(2026, 1, 1, tzinfo=UTC), consent=False, answers=answers, copied=copied)
    assert subject_traits(Subject(code="01", screenings=(screening,))) == traits
