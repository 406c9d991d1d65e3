"""The amplifiers that are plugged in or on the air."""

from runner.core import plugins
from runner.core.errors import RunnerError
from runner.devices.device import Found


def discover(obstacles: list[RunnerError] | None = None) -> list[Found]:
    """Ask each kind of device, which takes about a second. What kept one from searching is added to `obstacles`."""
    found: list[Found] = []
    obstacles = [] if obstacles is None else obstacles
    for name in plugins.names("device"):
        try:
            found += plugins.load("device", name).discover()
        except RunnerError as error:
            obstacles.append(error)
        except Exception as error:  # One driver's fault must not hide the other amplifiers.
            obstacles.append(RunnerError(f"The search for `{name}` devices failed: {error!r}."))
    return found
