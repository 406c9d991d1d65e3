import errno
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

# Set before numpy and pygame load: tests share few cores, and must never open a window on the user's screen.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
for name in ("DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(name, None)
if sys.platform != "linux":
    from runner.core import system

    # These systems always have a screen. As on Linux, a test has none until it chooses a driver.
    system.has_screen = lambda: "SDL_VIDEODRIVER" in os.environ

    from runner.core import child_process

    # No child may open a window. `putenv` reaches those that inherit the environment, and leaves `os.environ` alone.
    child_process._ONE_THREAD["SDL_VIDEODRIVER"] = "dummy"
    os.putenv("SDL_VIDEODRIVER", "dummy")
os.environ["SDL_AUDIODRIVER"] = "dummy"
os.environ["EEGRUN_NO_NETWORK_SEARCH"] = "1"  # LSL's search would multicast to the network.

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from runner.cli.main import main  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_screen():
    """A window that opens in this process chooses a driver, which a later test would take for a screen."""
    os.environ.pop("SDL_VIDEODRIVER", None)
    if sys.platform != "linux":
        os.putenv("SDL_VIDEODRIVER", "dummy")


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


@pytest.fixture
def held_open(monkeypatch):
    """`with held_open(path):` holds a file as Excel does.

    Windows' rule is imitated: for the file on other systems, and for its folders everywhere, as Wine lacks that part.
    """
    monkeypatch.setattr("runner.core.files.sleep", lambda seconds: None)

    def refusing(act, held):
        def call(*paths, **folders):
            folder = folders.get("dir_fd")
            for path in paths:
                with suppress(FileNotFoundError):
                    found = os.lstat(path, dir_fd=folder)
                    victims = [] if sys.platform == "win32" else [held]
                    victims += [] if act.__name__ == "unlink" else held.parents
                    if any(os.path.samestat(found, victim.lstat()) for victim in victims):
                        names = [os.fspath(name) for name in paths]
                        raise PermissionError(errno.EACCES, "Access is denied", names[0], None, *names[1:])
            return act(*paths, **folders)

        return call

    @contextmanager
    def hold(path):
        with path.open("rb"), pytest.MonkeyPatch.context() as patch:
            for name in ("replace", "rename", "unlink"):
                patch.setattr(os, name, refusing(getattr(os, name), path.resolve()))
            yield

    return hold
