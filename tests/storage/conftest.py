import pytest

from runner.storage.dataset import Dataset
from tests.storage.handling import copy, record_subjects


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    return record_subjects(tmp_path_factory.mktemp("recorded"), "01", "02")


@pytest.fixture
def lab(recorded, tmp_path, monkeypatch):
    """Two subjects with one run each, in the folder that commands use by default."""
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)
    return Dataset(copy(recorded.root, tmp_path / "sessions"))
