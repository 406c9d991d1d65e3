import pytest

from runner.storage.dataset import Dataset


@pytest.fixture
def dataset(tmp_path):
    """Empty, and where the `eegrun` fixture's commands look for it."""
    return Dataset(tmp_path / "sessions")
