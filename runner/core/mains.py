"""The frequencies of the mains."""

from runner.core.errors import InputError

MAINS_HZ = (50.0, 60.0)


def possible_mains_hz(stated_hz: float | None) -> tuple[float, ...]:
    """Both, unless one is known."""
    return (stated_hz,) if stated_hz else MAINS_HZ


def checked_mains_hz(given: float | None) -> float | None:
    """The value of `--mains`."""
    if given not in (None, *MAINS_HZ):
        raise InputError(f"--mains {given:g} is not a mains frequency.", "Give 50 or 60.")
    return None if given is None else float(given)
