"""The warning before flicker that no screened subject is there for."""

import sys

from runner.core.errors import RunnerError


def warn_of_flicker(wait: bool, other_way: str = "") -> None:
    """With `wait`, go on only once Enter is pressed. The end of the input is a no."""
    print(
        "Warning: flickering light follows. It can cause a seizure in a person with photosensitive epilepsy.",
        file=sys.stderr,
    )
    if not wait:
        return
    print("Press Enter if no one who can see it is at risk, or Ctrl+C to stop.", file=sys.stderr, flush=True)
    if (sys.stdin.readline().lower() or "no").strip() not in ("", "y", "yes"):
        raise RunnerError(
            "Nothing was played, as the warning was not confirmed.",
            f"A script confirms it with --screened. {other_way}".rstrip(),
        )
