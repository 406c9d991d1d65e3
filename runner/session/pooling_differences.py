"""How a new run differs from the earlier ones of its task, with which it will then not be pooled."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from runner.core.channels import channel_key
from runner.core.errors import RunnerError
from runner.core.recording import SIGNAL_KINDS
from runner.protocols.plan import Plan
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset, fingerprint
from runner.storage.documents import read_json
from runner.storage.journal.run_folder import PLAN

_MOST_LISTED = 5


def _shown(value: Any) -> str:
    return "the default" if value is None else json.dumps(value, ensure_ascii=False)


def outline_changes(before: Any, now: Any, path: str = "") -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        for key in dict.fromkeys([*before, *now]):
            yield from outline_changes(before.get(key), now.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        for number, pair in enumerate(zip(before, now, strict=True), 1):
            yield from outline_changes(*pair, f"{path}[{number}]")
    elif before != now:
        was, became = (_shown(value) for value in (before, now))
        yield f"{path} was {was}, is {became}" if len(was + became) < 80 else f"{path} has changed"


def describe_difference(
    dataset: Dataset, plan: Plan, channels: Sequence[str], reference: str | None, simulated: bool
) -> str | None:
    """None if this is the task's first run, or if it is like the latest."""
    runs = [
        run
        for run in dataset.runs(faults=[])
        if (run.facts.task, run.facts.simulated) == (plan.name, simulated) and not run.facts.excluded
    ]
    latest = max(runs, key=lambda run: run.started_s, default=None)
    if latest is None or latest.facts.fingerprint == fingerprint(plan.outline, channels, reference):
        return None
    changes: list[str] = []
    # A damaged file of another run must not stop this one.
    with suppress(OSError, RunnerError):
        changes += _changes_since(latest, dataset, plan, channels, reference)
    return f"This run differs from {latest.key} and will not be pooled with it: {'; '.join(changes) or 'the protocol'}."


def _changes_since(
    latest: StoredRun, dataset: Dataset, plan: Plan, channels: Sequence[str], reference: str | None
) -> Iterator[str]:
    before = [channel.name for channel in latest.channels() if channel.kind in SIGNAL_KINDS]
    if set(map(channel_key, before)) != set(map(channel_key, channels)):
        yield f"the channels were {', '.join(before)}, are {', '.join(channels)}"
    if channel_key(latest.reference or "") != channel_key(reference or ""):
        yield f"the reference was {latest.reference or 'unnamed'}, is {reference or 'unnamed'}"
    if (folder := dataset.folder(latest.key)).is_recorded:
        was = read_json(folder.path / PLAN)
        now = plan.model_dump(mode="json", include={"outline", "sources", "parameters"})
        changes = list(outline_changes(was.get("outline"), now["outline"]))
        if changes and was.get("sources") == now["sources"]:  # The same files, so the user's own words say it best.
            changes = list(outline_changes(was.get("parameters"), now["parameters"])) or changes
        yield from changes[:_MOST_LISTED]
