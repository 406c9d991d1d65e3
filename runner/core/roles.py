"""What a trial's role means. Live decoding, offline scoring and `check` all ask here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeVar

Role = Literal["calibrate", "test", "practice", "free"]


class _HasRole(Protocol):
    @property
    def role(self) -> Role | None: ...


_Trial = TypeVar("_Trial", bound=_HasRole)


@dataclass(frozen=True)
class Fold:
    """Indices of the trials that train a model, and of those that it answers."""

    train: tuple[int, ...]
    test: tuple[int, ...]


def counts(role: Role | None, run_has_tests: bool = False) -> bool:
    """Whether a trial counts towards accuracy."""
    return role == "test" or (role is None and not run_has_tests)


def counting_trials(trials: Sequence[_Trial]) -> list[_Trial]:
    """Those of one run's trials that count, as events or as steps of its plan."""
    has_tests = any(trial.role == "test" for trial in trials)
    return [trial for trial in trials if counts(trial.role, has_tests)]


def needs_decoder(role: Role | None) -> bool:
    """Such a trial closes a calibration. Practice does not, and is decoded only if a decoder is ready."""
    return role in ("test", "free")


def calibration_folds(*runs: Iterable[Role | None]) -> list[Fold]:
    """Each calibration in order, with the other trials that it serves. Indices count on from run to run.

    A calibration grows until a trial that needs a decoder, or the end of its run, closes it. It then serves until
    the next one begins. Trials before any calibration have none, and the last calibration may serve no trial.
    """
    folds: list[tuple[list[int], list[int]]] = [([], [])]
    index = 0
    for roles in runs:
        is_open = False
        for role in roles:
            train, served = folds[-1]
            if role != "calibrate":
                served.append(index)
            elif is_open and not served:
                train.append(index)
            else:
                folds.append(([*train, index] if is_open else [index], []))
            is_open = role == "calibrate" or (is_open and not needs_decoder(role))
            index += 1
    return [Fold(tuple(train), tuple(served)) for train, served in folds if train or served]


def latest_calibration(*runs: Iterable[Role | None]) -> tuple[int, ...]:
    """The trials that would train a test that came next."""
    folds = calibration_folds(*runs)
    return folds[-1].train if folds else ()
