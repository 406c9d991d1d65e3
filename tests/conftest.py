import os
from pathlib import Path
from types import SimpleNamespace

# Set before numpy and pygame load: tests share few cores, and must never open a window on the user's screen.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
for name in ("DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(name, None)
os.environ["SDL_AUDIODRIVER"] = "dummy"
os.environ["EEGRUN_NO_NETWORK_SEARCH"] = "1"  # LSL's search would multicast to the network.

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from runner.cli.main import main  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder that holds `recordings/` and `samples/`."""
    folder = os.environ.get("EEGRUN_TEST_DATA")
    if not folder:
        pytest.skip("EEGRUN_TEST_DATA does not name a folder with the public recordings")
    return Path(folder).resolve()


@pytest.fixture
def eegrun(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder, and give its `status`, `out` and `err`."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
