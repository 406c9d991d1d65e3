"""Loading pylsl, which is an extra."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from runner.core.errors import InputError, missing_extra

_QUIET = "\n[log]\nlevel = -3\n"


def load_pylsl(needed_for: str) -> Any:
    try:
        import pylsl
    except ImportError as error:
        raise missing_extra("lsl", needed_for) from error
    except (RuntimeError, OSError) as error:
        raise InputError(
            "pylsl is installed, but its library liblsl cannot be loaded.",
            "Run: pip install --upgrade --force-reinstall pylsl",
        ) from error
    # liblsl logs to stderr, over the operator's screen. The settings count only until its first use.
    with suppress(AttributeError, NotImplementedError, OSError, RuntimeError):
        settings = _users_settings()
        if "[log]" not in settings:
            pylsl.set_config_content(settings + _QUIET)
    return pylsl


def _users_settings() -> str:
    """The `lsl_api.cfg` that liblsl would read."""
    places = os.environ.get("LSLAPICFG"), "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg"
    paths = (Path(place).expanduser() for place in places if place)
    return next((path.read_text(encoding="utf-8", errors="replace") for path in paths if path.is_file()), "")
