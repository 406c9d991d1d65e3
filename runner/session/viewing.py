"""The screen's width and the subject's distance, which are measured once and then remembered."""

from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig

_LENGTHS = {"screen_width_cm", "distance_cm"}


def with_remembered_lengths(rig: Rig, dataset: Dataset) -> Rig:
    remembered = dataset.settings().model_dump(include=_LENGTHS)
    return rig.model_copy(update=remembered | rig.model_dump(include=_LENGTHS, exclude_none=True))


def remember_lengths(rig: Rig, dataset: Dataset) -> None:
    settings = dataset.settings()
    if (changed := settings.model_copy(update=rig.model_dump(include=_LENGTHS, exclude_none=True))) != settings:
        dataset.save_settings(changed)
