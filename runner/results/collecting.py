"""Going on after a fault, so that one file or subject never stops the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.files import explain_os_error


@contextmanager
def collected(faults: list[RunnerError], place: Path) -> Iterator[None]:
    """Add whatever goes wrong to `faults`, so that one file or subject never stops the others."""
    try:
        yield
    except RunnerError as error:
        faults.append(error if error.place else type(error)(error.cause, error.fix, place))
    except OSError as error:
        faults.append(explain_os_error(error, None if error.filename else place))
    except MemoryError:
        faults.append(RunnerError("It does not fit in memory.", "Close other programs, then try again.", place))
    except Exception as error:
        faults.append(RunnerError(f"Scoring failed: {error!r}.", "Try another --method, and report this.", place))
